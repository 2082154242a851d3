/* Growing a mask: each pixel becomes the maximum over a shape around it. */
#pragma once

#include "refit.h"

/* Over |q - p| <= radius. Both have one channel, packed rows and no negative value, and `to` lies
 * inside `from`. That is used up, and `spare` has room for as many floats. */
void dilate_disc(const RefitBuffer *from, int radius, float *spare, const RefitBuffer *to);

/* In place, on packed rows of 0 and 1. */
void dilate_square(uint8_t *marks, int width, int height, int radius);
