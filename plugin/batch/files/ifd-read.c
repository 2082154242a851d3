#include "batch/failure.h"
#include "batch/files/ifd.h"

#define MAX_DEPTH 4
#define MAX_ENTRIES 4096 /* as in libtiff */
#define MAX_BYTES 256000000
/* What an entry takes in memory beside its value, so that MAX_BYTES also limits their number. */
#define ENTRY_COST 100

typedef struct {
    IfdFile *file;
    bool strict;
    int depth;
} Reading;

static Ifd *read_directory(Reading reading, guint64 offset, GError **error);

static guint64 number_at(const IfdFile *file, guint64 offset, int size)
{
    return stream_number(file->stream, offset, size, file->big_endian);
}

bool ifd_file_open(IfdFile *file, Stream *stream)
{
    *file = (IfdFile){.stream = stream,
                      .big_endian = stream_has_text(stream, 0, "MM"),
                      .seen = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL),
                      .unreadable = -1};
    const guint64 version = number_at(file, 2, 2);
    file->wide = version == TIFF_VERSION_BIG;
    file->first = file->wide ? number_at(file, 8, 8) : number_at(file, 4, 4);
    return (file->big_endian || stream_has_text(stream, 0, "II")) &&
           (file->wide || version == TIFF_VERSION_CLASSIC) && file->first;
}

void ifd_file_clear(IfdFile *file)
{
    g_clear_pointer(&file->seen, g_hash_table_unref);
}

static bool points_to_directories(const IfdEntry *entry)
{
    return entry->type == TIFF_IFD || entry->type == TIFF_IFD8 ||
           ((entry->type == TIFF_LONG || entry->type == TIFF_LONG8) &&
            (entry->tag == TIFFTAG_SUBIFD || entry->tag == TIFFTAG_EXIFIFD ||
             entry->tag == TIFFTAG_GPSIFD || entry->tag == TIFFTAG_INTEROPERABILITYIFD ||
             entry->tag == TIFFTAG_GLOBALPARAMETERSIFD));
}

/* Pictures must be whole. Metadata that an earlier program has lost track of is left out. */
static bool read_children(Reading reading, Ifd *ifd, IfdEntry *entry, GError **error)
{
    const bool pictures = entry->tag == TIFFTAG_SUBIFD;
    const Reading inner = {reading.file, reading.strict && pictures, reading.depth + 1};
    entry->children = g_ptr_array_new_with_free_func((GDestroyNotify)ifd_free);
    for (guint64 i = 0; i < entry->count; i++) {
        /* Pictures may be listed, chained, or both. */
        guint64 offset = ifd_number(ifd, entry->tag, i, 0);
        while (offset && !(pictures && g_hash_table_contains(reading.file->seen, &offset))) {
            Ifd *child = read_directory(inner, offset, inner.strict ? error : NULL);
            if (!child) {
                reading.file->unreadable = entry->tag;
                return !inner.strict;
            }
            g_ptr_array_add(entry->children, child);
            offset = pictures ? child->next : 0;
        }
    }
    return true;
}

static bool spend(IfdFile *file, guint64 bytes, GError **error)
{
    file->bytes_read += bytes;
    file->bytes_held += bytes + ENTRY_COST;
    return file->bytes_held <= MAX_BYTES ||
           fail(error, "it is too large: its tags take more than %d MB", MAX_BYTES / 1000000);
}

static bool read_entry(Reading reading, Ifd *ifd, guint64 position, GError **error)
{
    IfdFile *file = reading.file;
    const int word = file->wide ? 8 : 4;
    IfdEntry entry = {.tag = (guint16)number_at(file, position, 2),
                      .type = (guint16)number_at(file, position + 2, 2),
                      .count = number_at(file, position + 4, word),
                      .position = position,
                      .offset = position + 4 + word};
    if (!ifd_type_size(entry.type) || (points_to_directories(&entry) && ifd_find(ifd, entry.tag))) {
        file->unreadable = entry.tag;
        return true;
    }
    const guint64 size = MIN(entry.count, file->stream->size + 8) * ifd_type_size(entry.type);
    const bool apart = size > (guint64)word;
    if (apart)
        entry.offset = number_at(file, entry.offset, word);
    if (!stream_holds(file->stream, entry.offset, size)) {
        file->unreadable = entry.tag;
        return !reading.strict || fail(error, STREAM_CUT_SHORT);
    }
    /* Photoshop's layers are larger than the picture, and are never needed. */
    if (entry.tag == TIFFTAG_IMAGESOURCEDATA) {
        file->bytes_read += size;
        entry.count = 0;
    } else if (!spend(file, apart ? size : 0, error)) {
        return false;
    }
    entry.value = stream_bytes(file->stream, entry.offset, entry.count ? size : 0);
    if (!entry.value)
        return fail(error, "its tags cannot be read");
    ifd_add(ifd, entry);
    if (!points_to_directories(&entry))
        return true;
    if (!read_children(reading, ifd, ifd_find(ifd, entry.tag), error))
        return false;
    if (!ifd_child(ifd, entry.tag))
        ifd_remove(ifd, entry.tag);
    return true;
}

static bool read_entries(Reading reading, Ifd *ifd, GError **error)
{
    IfdFile *file = reading.file;
    const int head = file->wide ? 8 : 2, size = file->wide ? 20 : 12, word = file->wide ? 8 : 4;
    const guint64 count = number_at(file, ifd->offset, head);
    if (count > MAX_ENTRIES)
        return fail(error, "the file is damaged: a directory of tags makes no sense");
    ifd->link = ifd->offset + head + count * size;
    if (!stream_holds(file->stream, ifd->offset, head + count * size + (reading.strict ? word : 0)))
        return fail(error, STREAM_CUT_SHORT);
    ifd->next = number_at(file, ifd->link, word);
    bool whole = spend(file, head + count * size + word, error);
    for (guint64 i = 0; i < count && whole; i++)
        whole = read_entry(reading, ifd, ifd->offset + head + i * size, error);
    return whole;
}

static Ifd *read_directory(Reading reading, guint64 offset, GError **error)
{
    /* Pages may share their metadata, but a picture that comes twice is a loop. */
    const bool again = !g_hash_table_add(reading.file->seen, g_memdup2(&offset, sizeof offset));
    if (reading.depth > MAX_DEPTH || (again && reading.depth == 0)) {
        fail(error, "the file is damaged: its directories of tags form a loop");
        return NULL;
    }
    g_autoptr(Ifd) ifd = ifd_new(reading.file->big_endian);
    ifd->offset = offset;
    return read_entries(reading, ifd, error) ? g_steal_pointer(&ifd) : NULL;
}

Ifd *ifd_read(IfdFile *file, guint64 offset, bool strict, GError **error)
{
    return read_directory((Reading){file, strict, 0}, offset, error);
}
