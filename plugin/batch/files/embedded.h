/* Pictures that hide in other data. Makers' formats are many and mostly secret, so a picture is
 * found by its own structure. */
#pragma once

#include "batch/files/stream.h"

typedef enum {
    EMBEDDED_JPEG,
    EMBEDDED_PNG,
    EMBEDDED_VIDEO, /* or whatever else is made of ISO boxes */
} EmbeddedKind;

typedef struct {
    EmbeddedKind kind;
    guint64 start, end;
    bool cut_short; /* by the end of the stream */
} Embedded;

/* Finds the first one from `found->end` on. */
bool embedded_next(Stream *stream, Embedded *found);

/* Whether there is a picture in these bytes, as it is or in base64. */
bool embedded_in(const void *data, size_t size);
bool embedded_in_bytes(GBytes *bytes);

/* Whether they end in the middle of one. */
bool embedded_goes_on(GBytes *bytes);

/* With zeros in place of every picture, so that all else keeps its offset. */
GBytes *embedded_blanked(GBytes *bytes);

bool bytes_contain(const void *data, size_t size, const char *text);
