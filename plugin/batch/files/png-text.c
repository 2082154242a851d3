/* The ways in which PNG holds texts, and other programs hold their metadata in those. */
#include <string.h>
#include <zlib.h>

#include "batch/files/png-file.h"

#define DIGITS_IN_LINE 72

GBytes *png_text_inflate(GBytes *data, size_t offset, guint64 *budget)
{
    size_t size = 0;
    const guint8 *bytes = g_bytes_get_data(data, &size);
    if (offset >= size)
        return NULL;
    z_stream zlib = {.next_in = (guint8 *)bytes + offset, .avail_in = (uInt)(size - offset)};
    g_autoptr(GByteArray) result = g_byte_array_new();
    int status = inflateInit(&zlib);
    while (status == Z_OK && result->len <= *budget) {
        guint8 part[16384];
        zlib.next_out = part;
        zlib.avail_out = sizeof part;
        status = inflate(&zlib, Z_NO_FLUSH);
        g_byte_array_append(result, part, sizeof part - zlib.avail_out);
    }
    inflateEnd(&zlib);
    *budget -= MIN(*budget, result->len);
    return status == Z_STREAM_END ? g_byte_array_free_to_bytes(g_steal_pointer(&result)) : NULL;
}

/* Past the next 0; more than the size if there is none. */
static size_t after_string(GBytes *data, size_t offset)
{
    size_t size = 0;
    const guint8 *bytes = g_bytes_get_data(data, &size);
    while (offset < size && bytes[offset])
        offset++;
    return offset + 1;
}

GBytes *png_text_of(const PngChunk *chunk, guint64 *budget)
{
    size_t size = 0, offset = after_string(chunk->data, 0);
    const guint8 *bytes = g_bytes_get_data(chunk->data, &size);
    bool deflated = chunk->name[0] == 'z';
    if (chunk->name[0] == 'i' && offset < size) { /* Two flags, a language and a translation. */
        deflated = bytes[offset];
        offset = after_string(chunk->data, after_string(chunk->data, offset + 2));
    } else {
        offset += deflated;
    }
    if (deflated)
        return png_text_inflate(chunk->data, offset, budget);
    return offset <= size ? g_bytes_new_from_bytes(chunk->data, offset, size - offset) : NULL;
}

/* The digits follow an empty line, one with the type, and one with the size. */
GBytes *png_text_from_raw_profile(GBytes *text)
{
    size_t size = 0, at = 0;
    const char *letters = g_bytes_get_data(text, &size);
    for (int lines = 0; at < size && lines < 3; at++)
        lines += letters[at] == '\n';
    GByteArray *bytes = g_byte_array_new();
    for (int high = -1; at < size; at++) {
        const int digit = g_ascii_xdigit_value(letters[at]);
        if (digit >= 0 && high >= 0)
            g_byte_array_append(bytes, &(guint8){high << 4 | digit}, 1);
        if (digit >= 0)
            high = high < 0 ? digit : -1;
    }
    return g_byte_array_free_to_bytes(bytes);
}

GBytes *png_text_raw_profile(const char *type, GBytes *bytes)
{
    size_t size = 0;
    const guint8 *data = g_bytes_get_data(bytes, &size);
    GString *text = g_string_new(NULL);
    g_string_printf(text, "\n%s\n%8" G_GSIZE_FORMAT, type, size);
    for (size_t i = 0; i < size; i++)
        g_string_append_printf(text, "%s%02x", 2 * i % DIGITS_IN_LINE ? "" : "\n", data[i]);
    return g_string_free_to_bytes(g_string_append_c(text, '\n'));
}

GBytes *png_text_chunk(const char *keyword, GBytes *text)
{
    g_autoptr(Stream) data = stream_in_memory(NULL);
    stream_append(data, keyword, strlen(keyword));
    stream_append_number(data, 0, 5, true); /* not deflated, and in no language */
    stream_append_bytes(data, text);
    return stream_bytes(data, 0, data->size);
}

GBytes *png_text_deflated_chunk(const char *keyword, GBytes *bytes)
{
    const size_t head = strlen(keyword) + 2;
    uLongf size = compressBound(g_bytes_get_size(bytes));
    guint8 *data = g_malloc0(head + size);
    memcpy(data, keyword, head - 1);
    if (compress(data + head, &size, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes)) !=
        Z_OK)
        g_error("there is not enough memory");
    return g_bytes_new_take(data, head + size);
}
