/* What follows from a measurement of noise. */
#pragma once

#include "base/job.h"
#include "base/number.h"
#include "image/opponent.h"

#define NOISE_VERSION 2
#define NOISE_ALL_PLACES (REFIT_NOISE_PLACES * REFIT_NOISE_PLACES)
/* The limits of a measurement's values, and of its factors. */
#define NOISE_LARGEST 1e32f
#define NOISE_LEAST_FACTOR 0.001
#define NOISE_MOST_FACTOR 1000

/* Checks the source, and fills all of `noise`. */
RefitStatus noise_measure(Job *job, const RefitSource *image, RefitNoise *noise);

/* Copies the caller's struct, and refuses numbers that no measurement gives. */
RefitStatus noise_import(Job *job, RefitNoise *ours, const RefitNoise *theirs);

/* Fills the caller's struct, which noise_import has accepted, as far as its size goes, with
 * numbers that are right without the rest. */
void noise_export(RefitNoise *theirs, const RefitNoise *ours);

/* The measurement of the same picture with all values times `factor`, and so with another unit. */
RefitNoise noise_scaled(const RefitNoise *noise, double factor);

/* The same with a unit of 1, which is what the filters work with. */
RefitNoise noise_in_units(const RefitNoise *noise);

/* Makes the noise white and the same at every brightness; keeps what is known of impulses. */
void noise_set_white(RefitNoise *noise, float sigma);

/* The factor on the noise at this brightness. */
float noise_factor(const RefitNoise *noise, float brightness);

/* Where a pixel lies between the places of by_place, along one side of the area. */
typedef struct {
    int before;
    float way; /* to the next, 0 to 1 */
} NoisePlace;

NoisePlace noise_place(int start, int length, int position);

/* The factors of by_place along one row of pixels. */
typedef struct {
    float factor[REFIT_NOISE_PLACES];
} NoiseRow;

NoiseRow noise_row(const RefitNoise *noise, int y);

static inline float noise_row_factor(const NoiseRow *row, NoisePlace across)
{
    const float *factor = row->factor + across.before;
    return LERP(factor[0], factor[1], across.way);
}

/* The further factor at this pixel. */
float noise_factor_at(const RefitNoise *noise, int x, int y);

/* The span of values against which an impulse is large or small; above 0. */
float noise_range(const RefitNoise *noise);

/* At a frequency in cycles a pixel, where the factor is 1. Its root is linear between the scales.
 */
double noise_power(const RefitNoise *noise, Component component, double frequency);

#define NOISE_LAGS 4

/* Covariance of the noise of two pixels, by their distance in y and x, where the factor is 1. */
void noise_covariance(const RefitNoise *noise, Component component,
                      double covariance[NOISE_LAGS][NOISE_LAGS]);
