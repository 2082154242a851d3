/* Bytes in a file or in memory, read and written at 64-bit offsets. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdio.h>

/* CFITSIO has functions of the same names as some of these, and the packages link it in. */
#define STREAM_LINKED_AS(name) __asm__("files_stream_" #name)

#define STREAM_CUT_SHORT "the file is cut short"

typedef struct {
    FILE *file;
    GByteArray *memory; /* if there is no file */
    guint64 size;
    guint64 position; /* of `file`, to spare seeks */
    bool writing;     /* whether the last use of `file` was */
    int failure;      /* errno of the first write that failed; later ones are not tried */
} Stream;

/* `mode` as for fopen. Gives NULL and sets errno on failure. */
Stream *stream_open(const char *path, const char *mode) STREAM_LINKED_AS(open);

/* Holds a copy of `bytes`, which may be NULL. */
Stream *stream_in_memory(GBytes *bytes);

void stream_free(Stream *stream);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Stream, stream_free)

static inline bool stream_holds(const Stream *stream, guint64 offset, guint64 size)
{
    return offset <= stream->size && size <= stream->size - offset;
}

/* All of it, or false. */
bool stream_read(Stream *stream, guint64 offset, void *data, size_t size) STREAM_LINKED_AS(read);

/* As much as there is. */
size_t stream_read_some(Stream *stream, guint64 offset, void *data, size_t size);

/* NULL if they are not all there. */
GBytes *stream_bytes(Stream *stream, guint64 offset, size_t size);

/* Of 1 to 8 bytes. 0 where the stream has ended. */
guint64 stream_number(Stream *stream, guint64 offset, int size, bool big_endian);

bool stream_has_text(Stream *stream, guint64 offset, const char *text);

void stream_write(Stream *stream, guint64 offset, const void *data, size_t size)
    STREAM_LINKED_AS(write);
void stream_append(Stream *stream, const void *data, size_t size);
void stream_append_bytes(Stream *stream, GBytes *bytes);
void stream_append_number(Stream *stream, guint64 number, int size, bool big_endian);
void stream_write_number(Stream *stream, guint64 offset, guint64 number, int size, bool big_endian);

/* Appends `byte` until the size is a multiple of `multiple`. */
void stream_pad(Stream *stream, guint64 multiple, guint8 byte);

/* Appends a part of `from`. */
void stream_copy(Stream *stream, Stream *from, guint64 offset, guint64 size);

/* Hands all to the system, and tells whether every write has succeeded. */
bool stream_flush(Stream *stream) STREAM_LINKED_AS(flush);

guint64 number_load(const void *bytes, int size, bool big_endian);
void number_store(void *bytes, guint64 number, int size, bool big_endian);
