/* The markers of a JPEG stream. */
#pragma once

#include "batch/files/stream.h"

enum {
    MARKER_SOI = 0xd8,
    MARKER_END = 0xd9,
    MARKER_SCAN = 0xda,
    MARKER_JFIF = 0xe0,
    MARKER_EXIF = 0xe1, /* XMP's too */
    MARKER_ICC = 0xe2,  /* MPF's too */
    MARKER_PHOTOSHOP = 0xed,
    MARKER_ADOBE = 0xee,
    MARKER_COMMENT = 0xfe,
};

/* Moves `offset` past the next marker that is more than a restart, and gives its code; 0 if the
 * file ends first. */
int jpeg_next_marker(Stream *file, guint64 *offset);
