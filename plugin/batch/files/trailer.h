/* What follows the end of a JPEG or PNG picture: previews, which go, and companions, such as a
 * stereo half, a gain map, a depth map or a video. */
#pragma once

#include "batch/files/carried.h"
#include "batch/files/stream.h"

typedef struct {
    Stream *file;
    guint64 start;
    GHashTable *listed; /* offsets of the pictures that an index accounts for */
    GArray *previews;   /* of Embedded, among the others */
    bool has_companions;
    bool has_rest; /* anything but those previews and padding */
} Trailer;

Trailer trailer_new(Stream *file, guint64 start);
void trailer_clear(Trailer *trailer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Trailer, trailer_clear)

/* Before the survey. A preview that is listed is for the index's keeper to leave out. */
void trailer_list(Trailer *trailer, guint64 offset, bool is_companion);

/* `colours` are those of the file's own picture. */
void trailer_survey(Trailer *trailer, int colours);

/* Whether anything of it is to be copied. */
bool trailer_stays(const Trailer *trailer, PictureChange *change);

/* Appends a part of it, with zeros for the previews: makers' indices count on every offset. */
void trailer_copy(const Trailer *trailer, Stream *to, guint64 start, guint64 end);
