/* Edges that were drawn or cut without antialiasing. Enlarging would keep their steps faithfully,
 * so they first get the tones of the slope that they stand for (morphological antialiasing;
 * Reshetov 2009). Only steps one pixel high between two exact colours count: corners stay square.
 */
#pragma once

#include "filters/enlarge/canvas.h"

/* Changes `count` coarse planes, which together are one colour. Takes as many for a moment. */
void enlarge_smooth_stairs(EnlargeCanvas *canvas, float *const *planes, int count);
