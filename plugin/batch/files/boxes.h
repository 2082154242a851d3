/* The boxes of the ISO base media format, in which HEIF, AVIF and JPEG XL keep their parts. */
#pragma once

#include <string.h>

#include "batch/files/stream.h"

typedef struct {
    char name[5];
    guint64 start, end; /* of its content */
} Box;

/* Goes on to the box that follows `box`, if one lies before `limit`. */
static inline bool box_next(Stream *stream, Box *box, guint64 limit)
{
    const guint64 at = box->end;
    guint64 size = stream_number(stream, at, 4, true), head = 8;
    if (size == 1) {
        size = stream_number(stream, at + head, 8, true);
        head += 8;
    }
    if (at + head > limit || (size && size < head) || !stream_read(stream, at + 4, box->name, 4))
        return false;
    box->start = at + head;
    box->end = size && size < limit - at ? at + size : limit;
    return true;
}

/* The first of that name between two offsets. Without one, its `end` is 0. */
static inline Box box_find(Stream *stream, guint64 start, guint64 limit, const char *name)
{
    for (Box box = {.end = start}; box_next(stream, &box, limit);)
        if (strcmp(box.name, name) == 0)
            return box;
    return (Box){0};
}
