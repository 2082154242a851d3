/* Small copies of the pictures. All learning works on these, so its memory and most of its time do
 * not depend on their size. */
#pragma once

#include "filters/match/lattice.h"
#include "image/pixmap.h"

/* Means over boxes, for about `area` pixels if the picture has more. */
RefitStatus match_thumb_read(Arena *arena, const RefitSource *source, int area, Pixmap *thumb);

/* Likewise; a thumbnail that is small enough is shared. */
RefitStatus match_thumb_reduce(Arena *arena, const Pixmap *from, int area, Pixmap *thumb);
