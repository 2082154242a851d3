#include "batch/headers.h"

#include <glib.h>
#include <stdint.h>

typedef enum {
    LITTLE,
    BIG
} Endian;

/* 0 where the file cannot be read. */
static int64_t number_at(GMappedFile *file, int64_t offset, size_t size, Endian endian)
{
    if (!file || offset + size > g_mapped_file_get_length(file))
        return 0;
    const guchar *bytes = (const guchar *)g_mapped_file_get_contents(file) + offset;
    int64_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8 | bytes[endian == BIG ? i : size - 1 - i];
    return number;
}

static int byte_at(GMappedFile *file, int64_t offset)
{
    return (int)number_at(file, offset, 1, BIG);
}

static bool begins_with(GMappedFile *file, const char *magic)
{
    for (int i = 0; magic[i]; i++)
        if (magic[i] != '?' && (unsigned char)magic[i] != byte_at(file, i))
            return false;
    return true;
}

const Format *format_of_file(const char *path, const char *extension)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    for (const Format *format = formats; format->extensions; format++)
        if (format->magic && begins_with(file, format->magic))
            return format;
    return format_named(begins_with(file, "MM?*") ? "tif" : extension);
}

static bool tiff_has_one_page(const char *path)
{
    const int classic = 42, entry_size = 12;
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    const Endian endian = begins_with(file, "MM") ? BIG : LITTLE;
    const int64_t directory = number_at(file, 4, 4, endian);
    const int64_t link = directory + 2 + entry_size * number_at(file, directory, 2, endian);
    return number_at(file, 2, 2, endian) == classic && number_at(file, link, 4, endian) == 0;
}

Stack file_stack(const Format *format, const char *path)
{
    /* Photoshop keeps its layers inside a single page. */
    return format->stack == STACK_PAGES && tiff_has_one_page(path) ? STACK_LAYERS : format->stack;
}

/* Where the pixels end; 0 if they are compressed. */
static int64_t tga_length(GMappedFile *file)
{
    const int header = 18, last_raw_type = 3;
    if (byte_at(file, 2) > last_raw_type)
        return 0;
    const int64_t palette = number_at(file, 5, 2, LITTLE) * ((byte_at(file, 7) + 7) / 8);
    const int64_t pixels = number_at(file, 12, 2, LITTLE) * number_at(file, 14, 2, LITTLE);
    return header + byte_at(file, 0) + (byte_at(file, 1) ? palette : 0) +
           pixels * ((byte_at(file, 16) + 7) / 8);
}

bool file_is_cut_short(const Format *format, const char *path, long long size)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    if (format == format_named("bmp"))
        return begins_with(file, "BM") && size < number_at(file, 2, 4, LITTLE);
    return format == format_named("tga") && size < tga_length(file);
}

bool file_is_cmyk_jpeg(const char *path)
{
    const int first_frame = 0xc0, last_frame = 0xc3; /* the markers of Huffman-coded frames */
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    if (!begins_with(file, format_named("jpg")->magic))
        return false;
    for (int64_t at = 2; byte_at(file, at) == 0xff; at += 2 + number_at(file, at + 2, 2, BIG))
        if (byte_at(file, at + 1) >= first_frame && byte_at(file, at + 1) <= last_frame)
            return byte_at(file, at + 9) == 4;
    return false;
}
