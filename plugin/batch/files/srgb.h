/* The primaries and the tone curve of sRGB. */
#pragma once

#include <math.h>

/* x and y of white, red, green and blue */
static const double SRGB_CHROMATICITIES[] = {0.3127, 0.3290, 0.64, 0.33, 0.30, 0.60, 0.15, 0.06};

static inline double srgb_to_light(double value)
{
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

static inline double srgb_from_light(double light)
{
    return light <= 0.04045 / 12.92 ? light * 12.92 : 1.055 * pow(light, 1 / 2.4) - 0.055;
}
