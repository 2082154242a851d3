#include "batch/files/jpeg-marker.h"

#include <string.h>

constexpr int FIRST_RESTART = 0xd0;

int jpeg_next_marker(Stream *file, guint64 *offset)
{
    guint8 block[4096];
    /* Most markers follow each other, so the first look is a short one. */
    for (size_t wanted = 2, size; (size = stream_read_some(file, *offset, block, wanted)) >= 2;
         wanted = sizeof block) {
        for (guint8 *at = block; (at = memchr(at, 0xff, block + size - 1 - at)); at++) {
            if (at[1] > 1 && at[1] != 0xff && (at[1] < FIRST_RESTART || at[1] > MARKER_SOI)) {
                *offset += at + 2 - block;
                return at[1];
            }
        }
        *offset += size - 1;
    }
    return 0;
}
