#include "batch/formats.h"

#include <fcntl.h>
#include <glib.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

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

/* Leaves zeros where the file cannot be read. */
static void read_at(const char *path, off_t offset, void *bytes, size_t size)
{
    memset(bytes, 0, size);
    const int file = open(path, O_RDONLY | O_NONBLOCK);
    if (file < 0)
        return;
    if (pread(file, bytes, size, offset) < 0)
        memset(bytes, 0, size);
    close(file);
}

static bool begins_with(const char *bytes, const char *magic)
{
    for (; *magic; magic++, bytes++)
        if (*magic != '?' && *magic != *bytes)
            return false;
    return true;
}

const Format *format_of_file(const char *path, const char *extension)
{
    char head[16];
    read_at(path, 0, head, sizeof head);
    for (const Format *format = formats; format->extensions; format++)
        if (format->magic && begins_with(head, format->magic))
            return format;
    return format_named(begins_with(head, "MM?*") ? "tif" : extension);
}

static uint32_t tiff_number(const char *path, off_t offset, size_t size)
{
    unsigned char order, bytes[4];
    read_at(path, 0, &order, 1);
    read_at(path, offset, bytes, size);
    uint32_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8 | bytes[order == 'M' ? i : size - 1 - i];
    return number;
}

static bool tiff_has_one_page(const char *path)
{
    enum {
        CLASSIC = 42,
        ENTRY_SIZE = 12
    };
    const off_t directory = tiff_number(path, 4, 4);
    const off_t link = directory + 2 + (off_t)ENTRY_SIZE * tiff_number(path, directory, 2);
    return tiff_number(path, 2, 2) == CLASSIC && tiff_number(path, link, 4) == 0;
}

Stack format_stack(const Format *format, const char *path)
{
    /* Photoshop keeps its layers inside a single page. */
    return format->stack == STACK_PAGES && tiff_has_one_page(path) ? STACK_LAYERS : format->stack;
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
