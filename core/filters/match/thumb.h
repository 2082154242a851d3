/* Small copies of the pictures. All learning works on these, so its memory and most of its time do
 * not depend on their size. */
#pragma once

#include "base/arena.h"
#include "filters/match/lattice.h"

/* Grey has three equal channels. Where the confidence is 0, so is the colour. */
typedef struct {
    int width, height;
    Quad *pixels;
} MatchThumb;

static inline int match_thumb_area(const MatchThumb *thumb)
{
    return thumb->width * thumb->height;
}

/* All transparent. */
RefitStatus match_thumb_new(Arena *arena, int width, int height, MatchThumb *thumb);

/* Means over boxes, for about `area` pixels if the picture has more. */
RefitStatus match_thumb_read(Arena *arena, const RefitSource *source, int area, MatchThumb *thumb);

/* Likewise; a thumbnail that is small enough is shared. */
RefitStatus match_thumb_reduce(Arena *arena, const MatchThumb *from, int area, MatchThumb *thumb);

/* Replaces all four floats by their means within `radius`, where what lies outside counts as 0.
 * `spare` has room for the pixels. */
void match_thumb_blur(const MatchThumb *thumb, int radius, Quad *spare);

static inline Quad match_premultiply(Quad pixel)
{
    const float confidence = pixel[3];
    pixel[3] = 1;
    return pixel * confidence;
}

static inline Quad match_unpremultiply(Quad sum)
{
    const float confidence = sum[3];
    if (!(confidence > 1e-12f))
        return (Quad){0};
    sum /= confidence;
    sum[3] = confidence;
    return sum;
}
