/* A pixmap's values between its pixels. */
#pragma once

#include "image/pixmap.h"

/* Bilinear, between a pixel and those to its right and below it. */
static inline Quad sample_cell(const Pixmap *pixmap, const Quad *pixel, float across, float down)
{
    const Quad *below = pixel + pixmap->rect.width;
    return BILERP(pixel[0], pixel[1], below[0], below[1], across, down);
}

/* Of colours with a confidence, where the first pixel's centre is 0, 0. Cubic, but bilinear beside
 * the frame or transparency. Outside the frame the confidence is 0. */
Quad sample_sharp(const Pixmap *pixmap, float x, float y);

/* At a pixel of the image, from a level of its pyramid: bilinear, and constant beyond the frame. */
Quad sample_level(const Pixmap *level, int x, int y);
