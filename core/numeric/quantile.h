/* Medians and other quantiles, in linear time. */
#pragma once

#include <stddef.h>

/* The value that has `share` of the others below it. Reorders the values; count > 0,
 * and none is NaN. */
float quantile(float *values, size_t count, double share);
