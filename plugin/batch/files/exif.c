/* Exif is changed where it lies, as maker notes break if anything moves. */
#include <math.h>
#include <string.h>

#include "batch/files/metadata.h"
#include "batch/files/reshape.h"

#define ENTRY_SIZE 12
#define PADDING 16 /* what may follow the last value, and mean nothing */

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

static void exchange(Stream *stream, const Ifd *ifd, int tag, int other)
{
    const IfdEntry *a = ifd_find(ifd, tag), *b = ifd_find(ifd, other);
    for (int i = 2; a && b && i < ENTRY_SIZE; i++) { /* all but the tag's number */
        guint8 *data = stream->memory->data, byte = data[a->position + i];
        data[a->position + i] = data[b->position + i];
        data[b->position + i] = byte;
    }
}

static void turn_upright(Stream *stream, const Ifd *first, int turn)
{
    const IfdEntry *orientation = ifd_find(first, TIFFTAG_ORIENTATION);
    if (orientation && orientation->count > 0)
        stream_write_number(stream, orientation->offset, ORIENTATION_TOPLEFT,
                            ifd_type_size(orientation->type), first->big_endian);
    if (!orientation_transposes(turn))
        return;
    exchange(stream, first, TIFFTAG_IMAGEWIDTH, TIFFTAG_IMAGELENGTH);
    exchange(stream, first, TIFFTAG_XRESOLUTION, TIFFTAG_YRESOLUTION);
    exchange(stream, ifd_child(first, TIFFTAG_EXIFIFD), EXIFTAG_PIXELXDIMENSION,
             EXIFTAG_PIXELYDIMENSION);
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

/* Its bytes go too: they may show what a fill was meant to remove. Gives the new size. */
static guint64 drop_thumbnail(IfdFile *file, const Ifd *first)
{
    Stream *stream = file->stream;
    if (!first->next)
        return stream->size;
    stream_write_number(stream, first->link, 0, 4, false);
    g_autoptr(Ifd) second = ifd_read(file, first->next, false, NULL);
    const guint64 start =
        ifd_number(second, TIFFTAG_JPEGIFOFFSET, 0, ifd_number(second, TIFFTAG_STRIPOFFSETS, 0, 0));
    const guint64 size = ifd_number(second, TIFFTAG_JPEGIFBYTECOUNT, 0,
                                    ifd_number(second, TIFFTAG_STRIPBYTECOUNTS, 0, 0));
    if (start < 8 || !stream_holds(stream, start, size) || overlaps(first, start, start + size))
        return stream->size;
    memset(stream->memory->data + start, 0, size);
    const bool last = stream->size - start - size < PADDING && !overlaps(first, start, G_MAXUINT64);
    return last ? start : stream->size;
}

GBytes *exif_refreshed(GBytes *exif, int turn)
{
    g_autoptr(Stream) stream = stream_in_memory(exif);
    g_auto(IfdFile) file = {0};
    g_autoptr(Ifd) first = read_first(&file, stream);
    if (!first)
        return g_bytes_ref(exif);
    if (turn != 1)
        turn_upright(stream, first, turn);
    return stream_bytes(stream, 0, drop_thumbnail(&file, first));
}

/* As a long, which fits wherever a short did. */
static void set_side(Stream *stream, const Ifd *ifd, int tag, int side)
{
    const IfdEntry *entry = ifd_find(ifd, tag);
    if (!entry || entry->count != 1 || (entry->type != TIFF_SHORT && entry->type != TIFF_LONG))
        return;
    stream_write_number(stream, entry->position + 2, TIFF_LONG, 2, ifd->big_endian);
    stream_write_number(stream, entry->offset, side, 4, ifd->big_endian);
}

static void scale_resolution(Stream *stream, const Ifd *first, int tag, double factor)
{
    const IfdEntry *entry = ifd_find(first, tag);
    const double below = 100, above = round(ifd_rational(first, tag) * factor * below);
    if (!entry || entry->type != TIFF_RATIONAL || !(above >= 1 && above <= G_MAXUINT32))
        return;
    stream_write_number(stream, entry->offset, (guint64)above, 4, first->big_endian);
    stream_write_number(stream, entry->offset + 4, (guint64)below, 4, first->big_endian);
}

/* That of tifffile, ImageJ or OME states the old size, and would make their readers fail. */
static void blank_machine_description(Stream *stream, const Ifd *first)
{
    const IfdEntry *entry = ifd_find(first, TIFFTAG_IMAGEDESCRIPTION);
    g_autofree char *text = ifd_text(first, TIFFTAG_IMAGEDESCRIPTION);
    if (text && (g_str_has_prefix(text, "{\"shape\"") || g_str_has_prefix(text, "ImageJ=") ||
                 strstr(text, "<OME")))
        memset(stream->memory->data + entry->offset, 0, g_bytes_get_size(entry->value));
}

GBytes *exif_resized(GBytes *exif, const int from[2], const int to[2])
{
    g_autoptr(Stream) stream = stream_in_memory(exif);
    g_auto(IfdFile) file = {0};
    g_autoptr(Ifd) first = read_first(&file, stream);
    blank_machine_description(stream, first);
    for (int i = 0; first && i < 2; i++) {
        set_side(stream, first, TIFFTAG_IMAGEWIDTH + i, to[i]);
        set_side(stream, ifd_child(first, TIFFTAG_EXIFIFD), EXIFTAG_PIXELXDIMENSION + i, to[i]);
        scale_resolution(stream, first, TIFFTAG_XRESOLUTION + i, (double)to[i] / from[i]);
    }
    return stream_bytes(stream, 0, stream->size);
}
