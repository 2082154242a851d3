/* Smooth factors on the noise, from the piles of cells of like brightness or place. */
#pragma once

#include "measure/noise/piles.h"

/* What a pile's reading counts for among others. */
float trend_weight(const Pile *pile);

/* Each sets its factors to the noise's standard deviation, in the piles' unit. `fallback` stands in
 * where no pile is trusted. */
void trend_by_brightness(const Pile *piles, int count, float fallback, RefitNoise *noise);
void trend_by_place(const Pile *piles, int count, float fallback, RefitNoise *noise);

/* Takes small differences out of factors that lie around 1. `sigma` is the noise, in the piles'
 * unit. */
void trend_flatten_places(RefitNoise *noise, float sigma);
