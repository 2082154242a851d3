#include "batch/files/ifd.h"

static void append_number(const IfdFile *file, guint64 number, int size)
{
    stream_append_number(file->stream, number, size, file->big_endian);
}

bool ifd_write_header(const IfdFile *file, const Ifd *first, guint64 room)
{
    Stream *stream = file->stream;
    stream_append(stream, file->big_endian ? "MM" : "II", 2);
    append_number(file, file->wide ? TIFF_VERSION_BIG : TIFF_VERSION_CLASSIC, 2);
    if (file->wide) {
        append_number(file, 8, 2); /* the size of an offset */
        append_number(file, 0, 2);
    }
    append_number(file, 0, file->wide ? 8 : 4);

    IfdEntry *note = ifd_find(ifd_child(first, TIFFTAG_EXIFIFD), EXIFTAG_MAKERNOTE);
    if (!note)
        return true;
    note->placed =
        note->offset >= stream->size && note->offset + g_bytes_get_size(note->value) <= room;
    if (note->placed) {
        stream_pad(stream, note->offset, 0);
        stream_append_bytes(stream, note->value);
    }
    return note->placed;
}

static guint64 write_directory(const IfdFile *file, const Ifd *ifd, guint64 *link);

/* Writes the children, and gives the entry with their new offsets. */
static IfdEntry with_children_written(const IfdFile *file, const IfdEntry *entry)
{
    const int word = file->wide ? 8 : 4;
    const guint count = entry->children->len;
    guint8 *offsets = g_malloc_n(count, word);
    for (guint i = 0; i < count; i++) {
        guint64 link = 0;
        number_store(offsets + i * word, write_directory(file, entry->children->pdata[i], &link),
                     word, file->big_endian);
    }
    const bool typed = entry->type == TIFF_IFD || entry->type == TIFF_IFD8;
    const int type = file->wide ? (typed ? TIFF_IFD8 : TIFF_LONG8) : (typed ? TIFF_IFD : TIFF_LONG);
    return (IfdEntry){entry->tag, type, count, .value = g_bytes_new_take(offsets, count * word)};
}

/* Writes what does not fit in the entry to the file, and the entry itself to `table`. */
static void write_entry(const IfdFile *file, const IfdEntry *given, const IfdFile *table)
{
    const size_t word = file->wide ? 8 : 4;
    const IfdEntry entry =
        given->children ? with_children_written(file, given) : ifd_entry_share(given);
    g_autoptr(GBytes) value = entry.value;
    append_number(table, entry.tag, 2);
    append_number(table, entry.type, 2);
    append_number(table, entry.count, (int)word);
    if (g_bytes_get_size(value) <= word) {
        stream_append_bytes(table->stream, value);
        append_number(table, 0, (int)(word - g_bytes_get_size(value)));
    } else if (entry.placed) {
        append_number(table, entry.offset, (int)word);
    } else {
        stream_pad(file->stream, 2, 0);
        append_number(table, file->stream->size, (int)word);
        stream_append_bytes(file->stream, value);
    }
}

static guint64 write_directory(const IfdFile *file, const Ifd *ifd, guint64 *link)
{
    g_autoptr(Stream) entries = stream_in_memory(NULL);
    const IfdFile table = {entries, file->big_endian, .wide = file->wide};
    append_number(&table, ifd->entries->len, file->wide ? 8 : 2);
    for (guint i = 0; i < ifd->entries->len; i++)
        write_entry(file, ifd_entry(ifd, i), &table);

    stream_pad(file->stream, 2, 0);
    const guint64 offset = file->stream->size;
    stream_append(file->stream, entries->memory->data, entries->size);
    *link = file->stream->size;
    append_number(file, 0, file->wide ? 8 : 4);
    return offset;
}

void ifd_write(const IfdFile *file, const Ifd *ifd, guint64 *link)
{
    const int word = file->wide ? 8 : 4;
    const guint64 from = *link ? *link : (guint64)word;
    stream_write_number(file->stream, from, write_directory(file, ifd, link), word,
                        file->big_endian);
}
