#include "batch/formats.h"

#include <glib.h>
#include <string.h>

/* The JPEG and TIFF loaders hand Photoshop's metadata to file-psd. */
const Format formats[] = {
    {"jpg jpeg jpe jfif", "file-jpeg file-psd", "file-jpeg-export", .magic = "\xff\xd8\xff"},
    {"png", "file-png", "file-png-export", .magic = "\x89PNG"},
    {"tif tiff", "file-tiff file-psd", "file-tiff-export", "II*", .stack = STACK_PAGES},
    {"webp", "file-webp", "file-webp-export", "RIFF????WEBP", .stack = STACK_FRAMES},
    {"xcf", "", "gimp-xcf-save", "gimp xcf", .keeps_layers = true},
    {"psd", "file-psd", "file-psd-export", "8BPS", .keeps_layers = true},
    {"ppm", "file-pnm", .exporter = "file-ppm-export"},
    {"pgm", "file-pnm", .exporter = "file-pgm-export"},
    {"pnm", "file-pnm", .exporter = "file-pnm-export"},
    {"pam", "file-pnm", .exporter = "file-pam-export"},
    {"pfm", "file-pnm", .exporter = "file-pfm-export"},
    {"pbm", "file-pnm", .exporter = "file-pbm-export"},
    {"exr", "file-exr file-gegl", .exporter = "file-exr-export"},
    {"bmp", "file-bmp", .exporter = "file-bmp-export"},
    {"tga", "file-tga", .exporter = "file-tga-export"},
    {"gif", "file-gif-load file-gif-export", "file-gif-export", "GIF8", .stack = STACK_FRAMES},
    {"jxl", "file-jpegxl", .exporter = "file-jpegxl-export"},
    {"avif", "file-heif", "file-heif-av1-export", .magic = "????ftypavif"},
    {"heic heif", "file-heif", "file-heif-export", .magic = "????ftypheic"},
    {"jp2 j2k", .plug_ins = "file-jp2-load"},
    {0},
};

static bool is_listed(const char *word, const char *list)
{
    g_auto(GStrv) words = g_strsplit(list, " ", 0);
    g_autofree char *lower = g_ascii_strdown(word, -1);
    return g_strv_contains((const char *const *)words, lower);
}

const char *extension_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot + 1 : path + strlen(path);
}

const Format *format_named(const char *extension)
{
    for (const Format *format = formats; format->extensions; format++)
        if (is_listed(extension, format->extensions))
            return format;
    return NULL;
}

bool is_camera_raw(const char *extension)
{
    return is_listed(extension, "3fr arw cr2 cr3 dng erf iiq nef nrw orf pef raf rw2 sr2 srw");
}

char *writable_extensions(void)
{
    GString *list = g_string_new(NULL);
    for (const Format *format = formats; format->extensions; format++)
        if (format->exporter)
            g_string_append_printf(list, "%s%.*s", list->len ? ", " : "",
                                   (int)strcspn(format->extensions, " "), format->extensions);
    return g_string_free(list, FALSE);
}
