#include "batch/files/trailer.h"

#include <math.h>

#include "batch/files/document.h"
#include "batch/files/embedded.h"

/* Less unknown data is a maker's note, such as a time; more may be a raw depth map. */
constexpr guint64 NOTE_BYTES = 1024;
/* No map is larger, in the file or in memory. */
constexpr double MAP_BYTES = 64e6;
/* Phones append a handful. Of more, none is decoded, which bounds the work on a damaged file. */
constexpr int MAX_MAPS = 16;

Trailer trailer_new(Stream *file, guint64 start)
{
    return (Trailer){file, start, g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL),
                     .previews = g_array_new(FALSE, FALSE, sizeof(Embedded))};
}

void trailer_clear(Trailer *trailer)
{
    g_clear_pointer(&trailer->listed, g_hash_table_unref);
    g_clear_pointer(&trailer->previews, g_array_unref);
}

void trailer_list(Trailer *trailer, guint64 offset, bool is_companion)
{
    if (offset < trailer->start || offset >= trailer->file->size) /* An editor has dropped it. */
        return;
    g_hash_table_add(trailer->listed, g_memdup2(&offset, sizeof offset));
    trailer->has_companions |= is_companion;
    trailer->has_rest = true;
}

static bool is_grey(Raster *raster)
{
    const Layout *layout = &raster->layout;
    const double rounding = 2; /* of a JPEG's conversion to RGB */
    bool grey = true;
    for (int y = 0; grey && layout->colours > 1 && y < layout->height; y++) {
        const guint8 *row = raster_row(raster, y);
        for (size_t i = 0; i < (size_t)layout->width * layout->bands; i += layout->bands)
            for (int c = 1; c < layout->colours; c++)
                grey &= fabs(sample_load(layout->type, row, i + c) -
                             sample_load(layout->type, row, i)) <= rounding;
    }
    return grey;
}

/* A gain map says that it is one. Depth maps and mattes are grey, behind a picture that is not. */
static bool is_map(Stream *file, const Embedded *found, int colours)
{
    const guint64 size = found->end - found->start;
    g_autoptr(GBytes) bytes =
        (double)size <= MAP_BYTES ? stream_bytes(file, found->start, size) : NULL;
    if (!bytes)
        return false;
    if (bytes_contain(g_bytes_get_data(bytes, NULL), size, "hdrgm:GainMapMax"))
        return true;
    g_autoptr(Document) document = document_open(
        found->kind == EMBEDDED_JPEG ? &jpeg_codec : &png_codec, stream_in_memory(bytes), NULL);
    const Layout *layout = document ? &document_page(document, 0)->layout : NULL;
    if (!layout || colours == 1 || document->needs_gimp ||
        (double)layout_row_size(layout) * layout->height > MAP_BYTES)
        return false;
    Spool spool = spool_in(g_get_tmp_dir(), NULL);
    g_autoptr(Raster) raster = document_read(document, 0, false, &spool, NULL);
    return raster && is_grey(raster);
}

/* Bytes that are no padding; it stops counting at NOTE_BYTES. */
static guint64 count_data(Stream *file, guint64 start, guint64 end)
{
    guint8 block[4096];
    guint64 count = 0;
    for (size_t size; count < NOTE_BYTES &&
                      (size = stream_read_some(file, start, block, MIN(sizeof block, end - start)));
         start += size)
        for (size_t i = 0; i < size; i++)
            count += block[i] != 0 && block[i] != 0xff;
    return count;
}

void trailer_survey(Trailer *trailer, int colours)
{
    Stream *file = trailer->file;
    guint64 done = trailer->start, unknown = 0;
    int tried = 0;
    for (Embedded each = {.end = done}; embedded_next(file, &each); done = each.end) {
        unknown += count_data(file, done, each.start);
        if (g_hash_table_contains(trailer->listed, &each.start))
            continue;
        if (each.kind == EMBEDDED_VIDEO || (tried++ < MAX_MAPS && is_map(file, &each, colours)))
            trailer->has_companions = true;
        else
            g_array_append_val(trailer->previews, each);
    }
    unknown += count_data(file, done, file->size);
    trailer->has_companions |= unknown >= NOTE_BYTES;
    trailer->has_rest |= trailer->has_companions || unknown > 0;
}

bool trailer_stays(const Trailer *trailer, PictureChange *change)
{
    if (trailer->previews->len)
        carried_give_up(change, CARRIED_PREVIEWS);
    return trailer->has_companions ? carried_stays(change, CARRIED_COMPANIONS)
                                   : trailer->has_rest || trailer->previews->len == 0;
}

void trailer_copy(const Trailer *trailer, Stream *to, guint64 start, guint64 end)
{
    static const guint8 zeros[4096];
    for (guint i = 0; i < trailer->previews->len; i++) {
        const Embedded *preview = &g_array_index(trailer->previews, Embedded, i);
        const guint64 first = CLAMP(preview->start, start, end);
        const guint64 last = CLAMP(preview->end, start, end);
        if (first == last)
            continue;
        stream_copy(to, trailer->file, start, first - start);
        for (guint64 at = first; at < last; at += sizeof zeros)
            stream_append(to, zeros, MIN(sizeof zeros, last - at));
        start = last;
    }
    stream_copy(to, trailer->file, start, end - start);
}
