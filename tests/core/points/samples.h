/* Point sets for the tests, and their surfaces in one call. */
#pragma once

#include "support/contract.h"

#define MOST_SAMPLES 4096

typedef double Function(const double *x);

/* Points with one value each. */
typedef struct {
    int dimensions, count;
    double positions[MOST_SAMPLES * REFIT_MAX_DIMENSIONS];
    double values[MOST_SAMPLES];
} Samples;

/* x has three coordinates, of which the unused ones are 0. */
void samples_add(Samples *samples, const double *x, Function *function);
const double *samples_at(const Samples *samples, int index);

/* Uniform in low..high along each axis. */
Samples samples_random(int dimensions, int count, double low, double high, Function *function,
                       Random *random);

/* `side` points along each axis, from low to high. */
Samples samples_lattice(int dimensions, int side, double low, double high, Function *function);

Samples samples_noisy(const Samples *samples, double sigma, Random *random);

RefitKnots knots_of(const Samples *samples);
RefitSurfaceOptions options_of(RefitSurfaceMethod method);

/* The points of `at` with the surface's values, which must all be finite. */
Samples fitted(const RefitSurfaceOptions *options, const Samples *knots, const Samples *at);

double max_difference(const Samples *a, const Samples *b);
double rms_difference(const Samples *a, const Samples *b);

/* Of the surface against the values of `at`. */
double max_error(const RefitSurfaceOptions *options, const Samples *knots, const Samples *at);
double rms_error(const RefitSurfaceOptions *options, const Samples *knots, const Samples *at);

double plane(const double *x);
double waves(const double *x);
