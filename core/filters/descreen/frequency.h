/* Arithmetic on frequencies in cycles a pixel, which sampling aliases modulo 1. */
#pragma once

#include <math.h>

#include "refit.h"

#define FREQUENCY_TURN 6.283185307179586

/* i a + j b, before the pixels alias it. */
static inline RefitFrequency frequency_mix(int i, RefitFrequency a, int j, RefitFrequency b)
{
    return (RefitFrequency){i * a.x + j * b.x, i * a.y + j * b.y};
}

static inline RefitFrequency frequency_alias(RefitFrequency f)
{
    return (RefitFrequency){f.x - rint(f.x), f.y - rint(f.y)};
}

static inline double frequency_length(RefitFrequency f)
{
    return sqrt(f.x * f.x + f.y * f.y);
}

/* From a to the nearest alias of `sign` times b. */
static inline double frequency_gap(RefitFrequency a, int sign, RefitFrequency b)
{
    return frequency_length(frequency_alias(frequency_mix(1, a, -sign, b)));
}

/* Between the waves of two frequencies: f and -f are the same wave. */
static inline double frequency_distance(RefitFrequency a, RefitFrequency b)
{
    return fmin(frequency_gap(a, 1, b), frequency_gap(a, -1, b));
}

/* The transfer function of a Gaussian blur: exp(-2 (pi sigma cycles)^2). */
static inline double frequency_passed(double cycles, double sigma)
{
    const double angle = FREQUENCY_TURN * cycles * sigma;
    return exp(-angle * angle / 2);
}
