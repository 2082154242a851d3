/* The noise of luma or chroma as the steps of Denoise see it, at each size of the picture. */
#pragma once

#include "filters/denoise/recipe.h"

/* The side of the pilot's windows, and of the largest patch. */
#define SPECTRUM_SIDE 8
/* Frequencies from 0 to half a cycle a pixel are sampled at the middles of so many steps. */
#define SPECTRUM_STEPS 64

/* By vertical and horizontal frequency. White noise of variance s has s everywhere. */
typedef struct {
    double at[SPECTRUM_STEPS][SPECTRUM_STEPS];
} SpectrumPower;

static inline double spectrum_frequency(int step)
{
    return (step + 0.5) / (2 * SPECTRUM_STEPS);
}

typedef struct {
    float covariance[SPECTRUM_SIDE][SPECTRUM_SIDE]; /* of two pixels, by distance in y and x */
    float cosine[SPECTRUM_SIDE][SPECTRUM_SIDE];     /* variance of a window's coefficients */
} DenoiseSpectrum;

/* Each size holds twice the means of 2x2 pixels of the one before, so white noise stays as it is.
 */
void spectrum_by_size(const SpectrumPower *power, DenoiseSpectrum spectrum[RECIPE_SIZES]);
