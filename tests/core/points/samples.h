/* Point sets for the tests, and their surfaces in one call. */
#pragma once

#include "support/contract.h"

#define SAMPLES_MOST 4096

typedef double SampledFunction(const double *x);

/* Points with one value each. */
typedef struct {
    int dimensions, count;
    double positions[SAMPLES_MOST * REFIT_MAX_DIMENSIONS];
    double values[SAMPLES_MOST];
} PointSamples;

/* x has three coordinates, of which the unused ones are 0. */
void samples_add(PointSamples *samples, const double *x, SampledFunction *function);
const double *samples_at(const PointSamples *samples, int index);

/* Uniform in low..high along each axis. */
PointSamples samples_random(int dimensions, int count, double low, double high,
                            SampledFunction *function, Random *random);

/* `side` points along each axis, from low to high. */
PointSamples samples_lattice(int dimensions, int side, double low, double high,
                             SampledFunction *function);

PointSamples samples_noisy(const PointSamples *samples, double sigma, Random *random);

RefitKnots knots_of(const PointSamples *samples);
RefitSurfaceOptions options_of(RefitSurfaceMethod method);

/* The points of `at` with the surface's values, which must all be finite. */
PointSamples fitted(const RefitSurfaceOptions *options, const PointSamples *knots,
                    const PointSamples *at);

double max_difference(const PointSamples *a, const PointSamples *b);
double rms_difference(const PointSamples *a, const PointSamples *b);

/* Of the surface against the values of `at`. */
double max_error(const RefitSurfaceOptions *options, const PointSamples *knots,
                 const PointSamples *at);
double rms_error(const RefitSurfaceOptions *options, const PointSamples *knots,
                 const PointSamples *at);

double plane(const double *x);
double waves(const double *x);
