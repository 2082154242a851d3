/* The directories of tags that TIFF and Exif share. libtiff cannot copy a tag that it does not
 * know, so they are read and written here, with their values as bytes. */
#pragma once

#include <tiff.h>

#include "batch/files/stream.h"

typedef struct {
    guint16 tag, type;
    guint64 count;
    GBytes *value;       /* in the byte order of its directory */
    guint64 position;    /* of the entry, in the file that it was read from */
    guint64 offset;      /* of the value, likewise */
    bool placed;         /* the value has been written, at `offset` */
    GPtrArray *children; /* of Ifd, if the tag points to directories */
} IfdEntry;

typedef struct {
    GArray *entries; /* of IfdEntry, in the order of their tags */
    bool big_endian;
    guint64 offset; /* where it was read */
    guint64 link;   /* where the offset of the next directory stands */
    guint64 next;
} Ifd;

typedef struct {
    Stream *stream;
    bool big_endian, wide; /* wide is BigTIFF */
    guint64 first;
    GHashTable *seen;   /* offsets of the directories that were read */
    guint64 bytes_read; /* of directories and values */
    guint64 bytes_held; /* about what they take in memory */
    int unreadable;     /* the last tag that was left out; -1 if none */
} IfdFile;

/* Reads the header. Call ifd_file_clear() whether it succeeds or not. */
bool ifd_file_open(IfdFile *file, Stream *stream);
void ifd_file_clear(IfdFile *file);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(IfdFile, ifd_file_clear)

/* With all directories that its tags point to. A value beyond the end of the file is an error if
 * `strict`, and is otherwise left out. */
Ifd *ifd_read(IfdFile *file, guint64 offset, bool strict, GError **error);

Ifd *ifd_new(bool big_endian);
void ifd_free(Ifd *ifd);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Ifd, ifd_free)

/* 0 for an unknown type. */
int ifd_type_size(int type);

static inline IfdEntry *ifd_entry(const Ifd *ifd, guint index)
{
    return &g_array_index(ifd->entries, IfdEntry, index);
}

/* These take NULL for a directory without tags, and give NULL or `otherwise` for what is absent. */
IfdEntry *ifd_find(const Ifd *ifd, int tag);
Ifd *ifd_child(const Ifd *ifd, int tag);
guint64 ifd_number(const Ifd *ifd, int tag, guint64 index, guint64 otherwise);
double ifd_rational(const Ifd *ifd, int tag);
GBytes *ifd_bytes(const Ifd *ifd, int tag); /* a new reference */
char *ifd_text(const Ifd *ifd, int tag);

/* Takes over what `entry` holds. It goes after those with its tag, as descriptions may repeat. */
void ifd_add(Ifd *ifd, IfdEntry entry);

/* The same in place of those. */
void ifd_put(Ifd *ifd, IfdEntry entry);
void ifd_set_bytes(Ifd *ifd, int tag, int type, GBytes *value);
void ifd_set_text(Ifd *ifd, int tag, const char *text);
void ifd_set_numbers(Ifd *ifd, int tag, int type, const guint64 *numbers, size_t count);
void ifd_set_number(Ifd *ifd, int tag, int type, guint64 number);
void ifd_remove(Ifd *ifd, int tag);

/* Exchanges the values of two tags, as of width and height. */
void ifd_exchange(Ifd *ifd, int tag, int other);

/* Another reference to the entry's value and children. */
IfdEntry ifd_entry_share(const IfdEntry *entry);

/* Begins `file->stream`, which must be empty. Many a maker note holds offsets from the start of the
 * file, so that of `first` goes where it was, if that is before `room`. False if it has to move. */
bool ifd_write_header(const IfdFile *file, const Ifd *first, guint64 room);

/* Appends a directory with its children, and puts its offset at `*link`, which then becomes its
 * own link. For the first directory that is 0. */
void ifd_write(const IfdFile *file, const Ifd *ifd, guint64 *link);
