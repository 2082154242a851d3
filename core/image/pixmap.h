/* A picture with the channels of each pixel in one quad, for work that jumps about or that treats
 * all channels alike. Work on whole rows is quicker in planes.h. */
#pragma once

#include "base/arena.h"
#include "base/rect.h"
#include "simd/quad.h"

typedef struct {
    RefitRect rect;
    Quad *pixels; /* packed rows */
    int shift;    /* in a pyramid, a pixel stands for 2^shift by 2^shift of the image */
} Pixmap;

/* All 0. */
RefitStatus pixmap_new(Arena *arena, RefitRect rect, Pixmap *pixmap);

/* With pixels of its own. */
RefitStatus pixmap_copy(Arena *arena, const Pixmap *from, Pixmap *copy);

static inline Quad *pixmap_at(const Pixmap *pixmap, int x, int y)
{
    return pixmap->pixels + rect_index(pixmap->rect, x, y);
}

static inline int pixmap_area(const Pixmap *pixmap)
{
    return pixmap->rect.width * pixmap->rect.height;
}

/* The rest is for pixels of red, green, blue and confidence. Where that is 0, so is the colour. */

static inline Quad pixmap_premultiply(Quad pixel)
{
    const float confidence = pixel[3];
    pixel[3] = 1;
    return pixel * confidence;
}

static inline Quad pixmap_unpremultiply(Quad sum)
{
    const float confidence = sum[3];
    if (!(confidence > 1e-12f))
        return (Quad){0};
    sum /= confidence;
    sum[3] = confidence;
    return sum;
}
