#include "batch/files/stream.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>

#define COPY_SIZE 65536

guint64 number_load(const void *bytes, int size, bool big_endian)
{
    guint64 number = 0;
    for (int i = 0; i < size; i++)
        number = number << 8 | ((const guint8 *)bytes)[big_endian ? i : size - 1 - i];
    return number;
}

void number_store(void *bytes, guint64 number, int size, bool big_endian)
{
    for (int i = 0; i < size; i++, number >>= 8)
        ((guint8 *)bytes)[big_endian ? size - 1 - i : i] = (guint8)number;
}

Stream *stream_open(const char *path, const char *mode)
{
    FILE *file = g_fopen(path, mode);
    if (!file)
        return NULL;
    Stream *stream = g_new0(Stream, 1);
    stream->file = file;
    const gint64 end = fseeko(file, 0, SEEK_END) == 0 ? ftello(file) : 0;
    stream->size = stream->position = MAX(end, 0);
    return stream;
}

Stream *stream_in_memory(GBytes *bytes)
{
    Stream *stream = g_new0(Stream, 1);
    stream->memory = g_byte_array_new();
    if (bytes)
        stream_append_bytes(stream, bytes);
    return stream;
}

void stream_free(Stream *stream)
{
    if (stream->file)
        fclose(stream->file);
    g_clear_pointer(&stream->memory, g_byte_array_unref);
    g_free(stream);
}

/* C asks for a seek between reading and writing. */
static bool go_to(Stream *stream, guint64 offset, bool writing)
{
    if (offset == stream->position && writing == stream->writing)
        return true;
    if (stream->writing && !stream_flush(stream))
        return false;
    stream->writing = writing;
    const bool there = fseeko(stream->file, (gint64)offset, SEEK_SET) == 0;
    stream->position = there ? offset : G_MAXUINT64;
    return there;
}

size_t stream_read_some(Stream *stream, guint64 offset, void *data, size_t size)
{
    size = offset < stream->size ? MIN(size, stream->size - offset) : 0;
    if (size == 0)
        return 0;
    if (stream->memory) {
        memcpy(data, stream->memory->data + offset, size);
        return size;
    }
    if (!go_to(stream, offset, false))
        return 0;
    const size_t got = fread(data, 1, size, stream->file);
    stream->position = got == size ? offset + size : G_MAXUINT64;
    return got;
}

bool stream_read(Stream *stream, guint64 offset, void *data, size_t size)
{
    return stream_holds(stream, offset, size) &&
           stream_read_some(stream, offset, data, size) == size;
}

GBytes *stream_bytes(Stream *stream, guint64 offset, size_t size)
{
    void *data = stream_holds(stream, offset, size) ? g_try_malloc(MAX(size, 1)) : NULL;
    if (data && stream_read(stream, offset, data, size))
        return g_bytes_new_take(data, size);
    g_free(data);
    return NULL;
}

guint64 stream_number(Stream *stream, guint64 offset, int size, bool big_endian)
{
    guint8 bytes[8] = {0};
    return stream_read(stream, offset, bytes, size) ? number_load(bytes, size, big_endian) : 0;
}

bool stream_has_text(Stream *stream, guint64 offset, const char *text)
{
    g_autoptr(GBytes) found = stream_bytes(stream, offset, strlen(text));
    return found && memcmp(g_bytes_get_data(found, NULL), text, strlen(text)) == 0;
}

void stream_write(Stream *stream, guint64 offset, const void *data, size_t size)
{
    if (stream->failure || size == 0)
        return;
    if (stream->memory) {
        if (offset + size > stream->size)
            g_byte_array_set_size(stream->memory, (guint)(offset + size));
        memcpy(stream->memory->data + offset, data, size);
    } else if (!go_to(stream, offset, true) || fwrite(data, 1, size, stream->file) != size) {
        stream->failure = errno ? errno : EIO;
    }
    stream->position = offset + size;
    stream->size = MAX(stream->size, offset + size);
}

void stream_append(Stream *stream, const void *data, size_t size)
{
    stream_write(stream, stream->size, data, size);
}

void stream_append_bytes(Stream *stream, GBytes *bytes)
{
    stream_append(stream, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
}

void stream_write_number(Stream *stream, guint64 offset, guint64 number, int size, bool big_endian)
{
    guint8 bytes[8];
    number_store(bytes, number, size, big_endian);
    stream_write(stream, offset, bytes, size);
}

void stream_append_number(Stream *stream, guint64 number, int size, bool big_endian)
{
    stream_write_number(stream, stream->size, number, size, big_endian);
}

void stream_pad(Stream *stream, guint64 multiple, guint8 byte)
{
    while (stream->size % multiple && !stream->failure)
        stream_append(stream, &byte, 1);
}

void stream_copy(Stream *stream, Stream *from, guint64 offset, guint64 size)
{
    g_autofree guint8 *part = g_malloc(COPY_SIZE);
    for (guint64 done = 0; done < size && !stream->failure; done += COPY_SIZE) {
        const size_t length = MIN(size - done, COPY_SIZE);
        if (stream_read(from, offset + done, part, length))
            stream_append(stream, part, length);
        else
            stream->failure = EIO;
    }
}

bool stream_flush(Stream *stream)
{
    if (stream->file && !stream->failure && stream->writing && fflush(stream->file) != 0)
        stream->failure = errno;
    return !stream->failure;
}
