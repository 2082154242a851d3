/* In values that are proportional to light, noise differs far between shadows and highlights, and
 * so between the channels of a saturated colour. Such a picture is measured and filtered through a
 * square root, as after Anscombe. The curve keeps 0 and 1, and goes on straight below 0:
 *
 *   (sqrt(value + toe) - sqrt(toe)) / (sqrt(1 + toe) - sqrt(toe)). */
#pragma once

#include "measure/noise/cells.h"

/* The toe for the picture that these cells and this measurement are of, once it was divided by
 * `unit`; 0 if it needs no curve. */
float light_toe(const NoiseCells *cells, const RefitNoise *noise, float unit);

/* The inverse of the curve's denominator. */
float light_gain(float toe);

float light_curved(float toe, float value);

/* The curve's derivative. */
float light_slope(float toe, float value);

/* Puts to->rect of `from` through the curve. They may be the same. */
void light_curve(float toe, const RefitBuffer *from, const RefitBuffer *to);

/* Takes `result` back. A value that is still the curved one of `original` becomes that again. */
void light_straighten(float toe, const RefitBuffer *original, const RefitBuffer *result);
