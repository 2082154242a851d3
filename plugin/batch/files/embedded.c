#include "batch/files/embedded.h"

#include <string.h>

#include "batch/files/jpeg-marker.h"

constexpr int MAX_HEADERS = 1000; /* before a JPEG's pixels; it bounds the work on a false start */
constexpr size_t LONGEST_SIGNATURE = 8;

static void end_at(const Stream *stream, guint64 end, Embedded *found)
{
    found->cut_short = end > stream->size;
    found->end = MIN(end, stream->size);
}

/* Markers must follow each other without a gap up to a scan. If the stream ends first, one marker
 * is not enough: encrypted maker notes would have that by chance. */
static bool begins_jpeg(Stream *stream, guint64 start)
{
    guint64 at = start + 2;
    int count = 0;
    for (; count < MAX_HEADERS && stream_holds(stream, at, 4); count++) {
        const guint64 code = stream_number(stream, at, 2, true);
        if (code == (0xff00 | MARKER_SCAN))
            return count > 1;
        if (code < 0xffc0 || code == 0xffff || (code >= 0xffd0 && code <= (0xff00 | MARKER_END)))
            return false;
        at += 2 + stream_number(stream, at + 2, 2, true);
    }
    return count < MAX_HEADERS && stream_has_text(stream, start, "\xff") &&
           (count > 1 || stream_has_text(stream, start + 6, "Exif"));
}

static void measure_jpeg(Stream *stream, Embedded *found)
{
    guint64 at = found->start + 2;
    int code;
    while ((code = jpeg_next_marker(stream, &at)) && code != MARKER_END)
        at += stream_number(stream, at, 2, true);
    end_at(stream, code ? at : G_MAXUINT64, found);
}

static void measure_png(Stream *stream, Embedded *found)
{
    guint64 at = found->start + 8;
    for (bool last = false; !last && at <= stream->size;
         at += 12 + stream_number(stream, at, 4, true))
        last = stream_has_text(stream, at + 4, "IEND");
    end_at(stream, at, found);
}

static guint64 box_size(Stream *stream, guint64 at)
{
    char name[4];
    bool named = stream_read(stream, at + 4, name, sizeof name);
    for (size_t i = 0; named && i < sizeof name; i++)
        named = g_ascii_isalnum(name[i]);
    guint64 size = stream_number(stream, at, 4, true);
    size = size == 1 ? stream_number(stream, at + 8, 8, true) : size ? size : stream->size - at;
    return named && size >= 8 && stream_holds(stream, at, size) ? size : 0;
}

static bool identify(Stream *stream, const guint8 *data, guint64 at, Embedded *found)
{
    constexpr guint8 box_start[] = {0, 0, 0};
    /* Minolta overwrites the first byte. */
    if (data[1] == MARKER_SOI && data[2] == 0xff && begins_jpeg(stream, at)) {
        *found = (Embedded){EMBEDDED_JPEG, .start = at};
        measure_jpeg(stream, found);
    } else if (memcmp(data, "\x89PNG\r\n\x1a\n", 8) == 0) {
        *found = (Embedded){EMBEDDED_PNG, .start = at};
        measure_png(stream, found);
    } else if (memcmp(data + 4, "ftyp", 4) == 0 && memcmp(data, box_start, 3) == 0 &&
               box_size(stream, at)) {
        *found = (Embedded){EMBEDDED_VIDEO, at, .end = at};
        for (guint64 size; (size = box_size(stream, found->end));)
            found->end += size;
    } else {
        return false;
    }
    return true;
}

bool embedded_next(Stream *stream, Embedded *found)
{
    guint8 block[4096];
    guint64 at = found->end;
    for (size_t size;
         (size = stream_read_some(stream, at, block, sizeof block)) >= LONGEST_SIGNATURE;)
        for (size_t i = 0; i + LONGEST_SIGNATURE <= size; i++, at++)
            if (identify(stream, block + i, at, found))
                return true;
    return false;
}

bool bytes_contain(const void *data, size_t size, const char *text)
{
    const size_t length = strlen(text);
    for (size_t at = 0; at + length <= size; at++)
        if (((const char *)data)[at] == *text && memcmp((const char *)data + at, text, length) == 0)
            return true;
    return false;
}

/* A JPEG's start, and a marker of JFIF, Exif, a profile, Adobe, a comment or tables; and PNG's.
 * Within other base64 these few letters would turn up by chance. */
static bool holds_base64(const char *text, size_t size)
{
    for (size_t at = 0; at + 8 <= size; at++) {
        if (at > 0 && (g_ascii_isalnum(text[at - 1]) || text[at - 1] == '+' || text[at - 1] == '/'))
            continue;
        if ((memcmp(text + at, "/9j/", 4) == 0 && text[at + 4] && strchr("247/", text[at + 4])) ||
            memcmp(text + at, "iVBORw0K", 8) == 0)
            return true;
    }
    return false;
}

bool embedded_in_bytes(GBytes *bytes)
{
    g_autoptr(Stream) stream = stream_in_memory(bytes);
    return embedded_next(stream, &(Embedded){}) ||
           holds_base64(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
}

bool embedded_in(const void *data, size_t size)
{
    g_autoptr(GBytes) bytes = g_bytes_new_static(data, size);
    return embedded_in_bytes(bytes);
}

bool embedded_goes_on(GBytes *bytes)
{
    g_autoptr(Stream) stream = stream_in_memory(bytes);
    Embedded found = {};
    while (!found.cut_short && embedded_next(stream, &found))
        continue;
    return found.cut_short;
}

GBytes *embedded_blanked(GBytes *bytes)
{
    g_autoptr(Stream) stream = stream_in_memory(bytes);
    for (Embedded each = {}; embedded_next(stream, &each);)
        memset(stream->memory->data + each.start, 0, each.end - each.start);
    return stream_bytes(stream, 0, stream->size);
}
