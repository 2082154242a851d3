#include "batch/formats.h"

#include <glib.h>
#include <string.h>

#include "batch/failure.h"

/* The JPEG and TIFF loaders hand Photoshop's metadata to file-psd. */
const Format formats[] = {
    {"jpg jpeg jpe jfif mpo", "file-jpeg file-psd", "file-jpeg-export", &jpeg_codec, 8,
     KEEPS_COLOUR | KEEPS_METADATA, .magic = "\xff\xd8\xff", .longest_side = 65500},
    {"png", "file-png", "file-png-export", &png_codec, 16, KEEPS_USUAL, .magic = "\x89PNG"},
    {"tif tiff", "file-tiff file-psd", "file-tiff-export", &tiff_codec, 64,
     KEEPS_USUAL | KEEPS_FLOATS, .stack = STACK_PAGES},
    /* GIMP's own exporter changes the values, so it writes a TIFF file, which is converted. */
    {"fits fit fts", "file-tiff", "file-tiff-export", &fits_codec, 64,
     KEEPS_COLOUR | KEEPS_ALPHA | KEEPS_FLOATS, "SIMPLE  =", .stack = STACK_PAGES},
    {"fz", "file-tiff", "file-tiff-export", &fits_codec, 64,
     KEEPS_COLOUR | KEEPS_ALPHA | KEEPS_FLOATS, .stack = STACK_PAGES, .compressed = true},
    {"webp", "file-webp", "file-webp-export", NULL, 8, KEEPS_USUAL, "RIFF????WEBP",
     .stack = STACK_FRAMES, .longest_side = 16383},
    {"xcf", "", "gimp-xcf-save", &xcf_codec, 64, KEEPS_USUAL | KEEPS_FLOATS, "gimp xcf",
     .keeps_layers = true},
    {"psd", "file-psd", "file-psd-export", &psd_codec, 16, KEEPS_USUAL, "8BPS",
     .keeps_layers = true, .longest_side = 30000},
    {"ppm", "file-pnm", "file-ppm-export", &pnm_codec, 16, .keeps = KEEPS_COLOUR},
    {"pgm", "file-pnm", "file-pgm-export", &pnm_codec, .bits = 16},
    {"pnm", "file-pnm", "file-pnm-export", &pnm_codec, 16, .keeps = KEEPS_COLOUR},
    {"pam", "file-pnm", "file-pam-export", &pnm_codec, 16, .keeps = KEEPS_COLOUR | KEEPS_ALPHA},
    {"pfm", "file-pnm", "file-pfm-export", &pnm_codec, 32,
     .keeps = KEEPS_COLOUR | KEEPS_FLOATS | KEEPS_ONLY_LIGHT},
    {"pbm", "file-pnm", "file-pbm-export", &pnm_codec, .bits = 1},
    {"exr", "file-exr file-gegl", "file-exr-export", &exr_codec, 32,
     KEEPS_COLOUR | KEEPS_ALPHA | KEEPS_FLOATS | KEEPS_ONLY_LIGHT, .magic = "v/1\001"},
    {"bmp", "file-bmp", "file-bmp-export", &bmp_codec, 8, .keeps = KEEPS_COLOUR | KEEPS_ALPHA,
     .most_megapixels = 1000 /* 4 GB */},
    {"tga", "file-tga", "file-tga-export", &tga_codec, 8, .keeps = KEEPS_COLOUR | KEEPS_ALPHA,
     .longest_side = 65535},
    {"gif", "file-gif-load file-gif-export", "file-gif-export", &gif_codec, 8,
     KEEPS_COLOUR | KEEPS_ALPHA, "GIF8", .stack = STACK_FRAMES, .longest_side = 65535},
    {"jxl", "file-jpegxl", "file-jpegxl-export", &jxl_codec, 16, .keeps = KEEPS_USUAL},
    {"avif", "file-heif", "file-heif-av1-export", &heif_codec, 12, KEEPS_USUAL,
     .magic = "????ftypavi", .longest_side = 65535},
    {"heic heif", "file-heif", "file-heif-export", &heif_codec, 12, KEEPS_USUAL,
     .magic = "????ftypheic", .longest_side = 65535},
    {"jp2 j2k", "file-jp2-load file-jp2", .codec = &jp2_codec},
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
    return dot && !strpbrk(dot, "/" G_DIR_SEPARATOR_S) ? dot + 1 : path + strlen(path);
}

const Format *format_named(const char *extension)
{
    for (const Format *format = formats; format->extensions; format++)
        if (is_listed(extension, format->extensions))
            return format;
    return NULL;
}

static bool begins_with(const char *start, const char *magic)
{
    for (int i = 0; magic[i]; i++)
        if (magic[i] != '?' && magic[i] != start[i])
            return false;
    return true;
}

const Format *format_of_file(const char *path, const char *extension)
{
    static const char *const tiffs[] = {"II*", "II+", "MM?*", "MM?+"};
    char start[16] = {0};
    g_autoptr(Stream) file = stream_open(path, "rb");
    if (file)
        stream_read_some(file, 0, start, sizeof start);
    for (const Format *format = formats; format->extensions; format++)
        if (format->magic && begins_with(start, format->magic))
            return format;
    for (size_t i = 0; i < G_N_ELEMENTS(tiffs); i++)
        if (begins_with(start, tiffs[i]))
            return format_named("tif");
    return format_named(extension);
}

bool format_check_size(const Format *format, int width, int height, GError **error)
{
    const bool too_long = format->longest_side && MAX(width, height) > format->longest_side;
    if (!too_long &&
        (!format->most_megapixels || (double)width * height <= format->most_megapixels * 1e6))
        return true;
    return fail(error,
                "the result has %d x %d pixels, and a .%.*s file holds at most %d %s; TIFF and PNG "
                "would hold it",
                width, height, (int)strcspn(format->extensions, " "), format->extensions,
                too_long ? format->longest_side : format->most_megapixels,
                too_long ? "on a side" : "megapixels");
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
