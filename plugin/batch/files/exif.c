/* Exif is changed where it lies, as maker notes break if anything moves. */
#include <string.h>

#include "batch/files/embedded.h"
#include "batch/files/metadata.h"

#define ENTRY_SIZE 12
#define PADDING 16 /* zeros that may still belong to a value which only a maker note knows of */
/* Far more than any camera writes; they bound the work on a damaged file. */
#define MAX_THUMBNAILS 8
#define MAX_STRIPS 256

static Ifd *read_first(IfdFile *file, Stream *stream)
{
    return ifd_file_open(file, stream) && !file->wide ? ifd_read(file, file->first, false, NULL)
                                                      : NULL;
}

Ifd *exif_parse(GBytes *exif)
{
    g_autoptr(Stream) stream = stream_in_memory(exif);
    g_auto(IfdFile) file = {0};
    return read_first(&file, stream);
}

static bool overlaps(const Ifd *ifd, guint64 start, guint64 end)
{
    bool found = ifd->offset < end && ifd->link + 4 > start;
    for (guint i = 0; i < ifd->entries->len; i++) {
        const IfdEntry *entry = ifd_entry(ifd, i);
        found |= entry->offset < end && entry->offset + g_bytes_get_size(entry->value) > start;
        for (guint k = 0; entry->children && k < entry->children->len; k++)
            found |= overlaps(entry->children->pdata[k], start, end);
    }
    return found;
}

static void blank(Stream *stream, guint64 start, guint64 size)
{
    if (size && stream_holds(stream, start, size))
        memset(stream->memory->data + start, 0, size);
}

/* One that is not compressed has no signature to be found by. */
static void blank_pixels(Stream *stream, const Ifd *first, const Ifd *picture)
{
    static const int tags[][2] = {{TIFFTAG_JPEGIFOFFSET, TIFFTAG_JPEGIFBYTECOUNT},
                                  {TIFFTAG_STRIPOFFSETS, TIFFTAG_STRIPBYTECOUNTS},
                                  {TIFFTAG_TILEOFFSETS, TIFFTAG_TILEBYTECOUNTS}};
    for (size_t k = 0; k < G_N_ELEMENTS(tags); k++) {
        const IfdEntry *offsets = ifd_find(picture, tags[k][0]);
        for (guint64 i = 0; offsets && i < MIN(offsets->count, MAX_STRIPS); i++) {
            const guint64 start = ifd_number(picture, tags[k][0], i, 0);
            const guint64 size = ifd_number(picture, tags[k][1], i, 0);
            if (start >= 8 && start < stream->size && !overlaps(first, start, start + size))
                blank(stream, start, MIN(size, stream->size - start));
        }
    }
}

/* Their bytes go too: they may show what was to be removed. */
static void drop_thumbnails(IfdFile *file, const Ifd *first)
{
    Stream *stream = file->stream;
    if (first->next)
        stream_write_number(stream, first->link, 0, 4, false);
    guint64 offset = first->next;
    for (int i = 0; offset && i < MAX_THUMBNAILS; i++) {
        g_autoptr(Ifd) picture = ifd_read(file, offset, false, NULL);
        blank_pixels(stream, first, picture);
        offset = picture ? picture->next : 0;
    }
    const IfdEntry *inner = ifd_find(first, TIFFTAG_SUBIFD);
    for (guint i = 0; inner && inner->children && i < MIN(inner->children->len, MAX_THUMBNAILS);
         i++)
        blank_pixels(stream, first, inner->children->pdata[i]);
}

/* Completes `raw`, the entry in the directory. A value that has grown goes to the end. */
static void put_value(Stream *stream, const IfdEntry *old, const IfdEntry *entry, bool big_endian,
                      guint8 *raw)
{
    size_t size = 0;
    const void *data = g_bytes_get_data(entry->value, &size);
    number_store(raw + 2, entry->type, 2, big_endian);
    number_store(raw + 4, entry->count, 4, big_endian);
    number_store(raw + 8, 0, 4, big_endian);
    if (size <= 4) {
        if (size)
            memcpy(raw + 8, data, size);
        return;
    }
    const bool fits = size <= g_bytes_get_size(old->value);
    if (!fits)
        stream_pad(stream, 2, 0);
    number_store(raw + 8, fits ? old->offset : stream->size, 4, big_endian);
    stream_write(stream, fits ? old->offset : stream->size, data, size);
}

/* `old` is the directory as the stream has it. `fresh` has no tags that it lacks. */
static void write_back(Stream *stream, const Ifd *old, const Ifd *fresh)
{
    const guint64 start = old->offset + 2;
    g_autoptr(Stream) table = stream_in_memory(NULL);
    for (guint64 at = start; at < old->link; at += ENTRY_SIZE) {
        guint8 raw[ENTRY_SIZE] = {};
        stream_read(stream, at, raw, sizeof raw);
        const int tag = (int)number_load(raw, 2, old->big_endian);
        const IfdEntry *before = ifd_find(old, tag), *after = ifd_find(fresh, tag);
        if (before && (!after || !g_bytes_equal(before->value, after->value))) {
            if (g_bytes_get_size(before->value) > 4)
                blank(stream, before->offset, g_bytes_get_size(before->value));
            if (!after)
                continue;
            put_value(stream, before, after, old->big_endian, raw);
        }
        stream_append(table, raw, sizeof raw);
    }
    stream_write_number(stream, old->offset, table->size / ENTRY_SIZE, 2, old->big_endian);
    if (start + table->size < old->link) /* The link moves up. */
        stream_append_number(table, 0, 4, false);
    stream_write(stream, start, table->memory->data, table->size);
}

GBytes *exif_refreshed(GBytes *exif, PictureChange *change)
{
    g_autoptr(Stream) stream = stream_in_memory(exif);
    g_auto(IfdFile) file = {};
    g_autoptr(Ifd) old = read_first(&file, stream);
    g_autoptr(Ifd) fresh = exif_parse(exif);
    if (!old)
        return embedded_blanked(exif);
    drop_thumbnails(&file, old);
    ifd_refresh(fresh, change);
    if (ifd_child(old, TIFFTAG_EXIFIFD))
        write_back(stream, ifd_child(old, TIFFTAG_EXIFIFD), ifd_child(fresh, TIFFTAG_EXIFIFD));
    write_back(stream, old, fresh);

    /* A maker note may point to a preview anywhere. Zeros after the last value are cut off. */
    g_autoptr(GBytes) edited = stream_bytes(stream, 0, stream->size);
    g_autoptr(GBytes) blanked = embedded_blanked(edited);
    size_t size = 0;
    const guint8 *data = g_bytes_get_data(blanked, &size);
    size_t end = size;
    while (end > 0 && data[end - 1] == 0)
        end--;
    end += PADDING;
    const bool cuts = end < size && !g_bytes_equal(blanked, exif) && !overlaps(old, end, size) &&
                      size <= g_bytes_get_size(exif);
    return g_bytes_new_from_bytes(blanked, 0, cuts ? end : size);
}
