/* MLS and robust MLS at one point, in double precision and 1 to 3 dimensions: the reference for
 * pixels and the method itself for point sets. Equation numbers are Fenn and Steidl's.
 *
 * The leverage of a fit, G00 (G^-1)00, says how far the point lies outside what its knots pin
 * down: 1 for a mean, and never less than the square of the factor by which the fit can overshoot
 * its data. A degree counts fully up to its leverage limit, and fades out above it.
 *
 * Knots may pin down the value but not the slope, as two rows do for a parabola. So a fit for a
 * slope also fades by the slope's leverage: 1, plus the variance that the terms above degree 1 add
 * along each axis, as a share of that at degree 1. */
#pragma once

#include "numeric/cholesky.h"
#include "refit.h"

#define FIT_MAX_DEGREE 4
#define FIT_MAX_DIMENSIONS 3
#define FIT_MAX_TERMS 35
/* The weights end at this many sigmas. */
#define FIT_REACH 3
/* A degree has faded out at this multiple of its limit. */
#define FIT_FADED 2.0f
/* Leverage over the sum of the weights bounds the variance of the fit, so a window with few knots
 * is allowed little of it: this much for each. */
#define FIT_LEVERAGE_PER_KNOT 2.0f
/* The part of the ridge that is taken from G00, for a term that vanishes at every knot. */
#define FIT_RIDGE_FLOOR 0.01
/* Robust weights that sum to less are about to underflow, and are scaled up. */
#define FIT_FAINT 1e-18f
/* Epsilon of eq. 22, as a share of m. */
#define FIT_L1_EPSILON 0.1

typedef struct {
    double offset[FIT_MAX_DIMENSIONS]; /* from the point, in sigmas or in pixels */
    double weight;                     /* fit_weight times the knot's confidence; above 0 */
    double value[REFIT_MAX_CHANNELS];
} FitKnot;

typedef struct {
    int dimensions, channels, degree;
    int iterations; /* 0 for plain MLS */
    RefitMlsMethod method;
    RefitLoss loss;
    double m;
    /* The diagonal grows by this share: just above rounding, so that knots on a line through the
     * point still give a system that can be solved. */
    double ridge;
    double limit[FIT_MAX_DEGREE + 1];       /* of the leverage, for each degree */
    double slope_limit[FIT_MAX_DEGREE + 1]; /* likewise, for a slope */
    double window_limit;                    /* of the leverage, above which to try a wider window */
    double least_weight;                    /* a window counts from this sum of weights on */
    const Cholesky *cholesky;
    int result_term; /* whose coefficient is the result: 0 is the value, 1 + axis a slope */

    /* The monomials, by rising degree: each is an earlier one times a coordinate. */
    int terms;
    struct {
        int parent, axis, degree;
    } term[FIT_MAX_TERMS];
} Fit;

/* How well the knots alone, without robust weights, determine the fit. */
typedef struct {
    double weight; /* their sum; 0 if there is no knot */
    double leverage;
} FitSupport;

/* Takes method, m, degree, iterations and loss from valid options. `scattered` is for
 * knots at random places, whose leverage is higher than on a full grid. */
Fit fit_new(const RefitMlsOptions *options, int dimensions, int channels, bool scattered,
            const Cholesky *cholesky);

/* For an offset in sigmas. */
double fit_weight(RefitWeight weight, int dimensions, const double *offset);

/* Writes the fit's result for each channel, unless there is no knot. The iteration starts from
 * `start`, or from MLS if that is NULL. */
FitSupport fit_point(const Fit *fit, const FitKnot *knots, size_t count, const double *start,
                     double *value);

/* The share, 0 to 1, that this window should have; the rest is for a wider one. */
double fit_window_trust(const Fit *fit, FitSupport support);
