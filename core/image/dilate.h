/* Grows a mask: to(p) = the maximum of from(q) over |q - p| <= radius. */
#pragma once

#include "refit.h"

/* Both have one channel, packed rows and no negative value, and `to` lies inside `from`. That is
 * used up, and `spare` has room for as many floats. */
void dilate(const RefitBuffer *from, int radius, float *spare, const RefitBuffer *to);
