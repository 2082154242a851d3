/* Follows numeric/fit.c step by step in dual numbers, so that the result takes in how the weights,
 * the window, the robust iterations and the trust in each degree change with the point. */
#include "points/mls-slope.h"

#include <string.h>

#include "points/dual.h"

typedef struct {
    const Fit *fit;
    RefitWeight weight;
    const FitKnot *knots;
    size_t count;
    Point growth;
} MovingWindow;

typedef struct {
    PointDual c[REFIT_MAX_CHANNELS][FIT_MAX_TERMS];
} MovingPolynomial;

/* Writes a knot's monomials, and returns its weight. */
static PointDual weigh_knot(const MovingWindow *window, const FitKnot *knot, PointDual *phi)
{
    const Fit *fit = window->fit;
    PointDual offset[FIT_MAX_DIMENSIONS], square = {0};
    for (int d = 0; d < FIT_MAX_DIMENSIONS; d++) {
        offset[d] = (PointDual){knot->offset[d], point_times(window->growth, -knot->offset[d])};
        offset[d].slope.x[d] -= 1;
        dual_add(&square, 1, offset[d], offset[d]);
    }
    phi[0] = dual_constant(1);
    for (int j = 1; j < fit->terms; j++)
        phi[j] = dual_times(phi[fit->term[j].parent], offset[fit->term[j].axis]);

    if (window->weight != REFIT_WEIGHT_WENDLAND)
        return dual_chain(square, knot->weight,
                          window->weight == REFIT_WEIGHT_BOX ? 0 : -knot->weight / 2);
    const double rest = 1 - sqrt(square.value) / FIT_REACH;
    return dual_chain(square, knot->weight, -10 * rest * rest * rest / (FIT_REACH * FIT_REACH));
}

static PointDual moving_residual2(const Fit *fit, const MovingPolynomial *u, const FitKnot *knot,
                                  const PointDual *phi)
{
    const int terms = fit->method == REFIT_MLS_ROBUST_RESIDUAL ? fit->terms : 1;
    PointDual mean = {0};
    for (int channel = 0; channel < fit->channels; channel++) {
        PointDual residual = dual_constant(knot->value[channel]);
        for (int j = 0; j < terms; j++)
            dual_add(&residual, -1, u->c[channel][j], phi[j]);
        dual_add(&mean, 1.0 / fit->channels, residual, residual);
    }
    return mean;
}

static double least_residual2(const MovingWindow *window, const MovingPolynomial *u)
{
    double least = INFINITY;
    for (size_t k = 0; k < window->count; k++) {
        PointDual phi[FIT_MAX_TERMS];
        weigh_knot(window, &window->knots[k], phi);
        least = double_min(least, moving_residual2(window->fit, u, &window->knots[k], phi).value);
    }
    return least;
}

/* A factor on all weights leaves the fit as it is, so `least` counts as a constant. */
static PointDual moving_loss(const Fit *fit, PointDual square, double least)
{
    const double epsilon = FIT_L1_EPSILON * fit->m, sharpness = -0.5 / (fit->m * fit->m);
    if (fit->loss == REFIT_LOSS_L1)
        return dual_inverse_root(dual_step(dual_constant(1), 1 / (epsilon * epsilon), square));
    const double weight = exp(sharpness * (square.value - least));
    return dual_chain(square, weight, sharpness * weight);
}

static void sum_equations(const MovingWindow *window, const MovingPolynomial *previous,
                          double least, PointDual *gram, MovingPolynomial *right)
{
    const Fit *fit = window->fit;
    const int n = fit->terms;
    memset(gram, 0, sizeof *gram * n * n);
    for (int channel = 0; channel < fit->channels; channel++)
        memset(right->c[channel], 0, sizeof(PointDual) * n);

    for (const FitKnot *knot = window->knots; knot < window->knots + window->count; knot++) {
        PointDual phi[FIT_MAX_TERMS], weight = weigh_knot(window, knot, phi);
        if (previous)
            weight = dual_times(
                weight, moving_loss(fit, moving_residual2(fit, previous, knot, phi), least));
        for (int j = 0; j < n; j++) {
            const PointDual weighted = dual_times(weight, phi[j]);
            for (int i = j; i < n; i++)
                dual_add(&gram[j * n + i], 1, weighted, phi[i]);
            for (int channel = 0; channel < fit->channels; channel++)
                right->c[channel][j] =
                    dual_step(right->c[channel][j], knot->value[channel], weighted);
        }
    }
}

#define CHOLESKY_NUMBER PointDual
#define CHOLESKY_AT(n, i, j) ((j) * (n) + (i))

static inline PointDual less_product(PointDual sum, PointDual a, PointDual b)
{
    return dual_step(sum, -1, dual_times(a, b));
}

static inline PointDual times(PointDual a, PointDual b)
{
    return dual_times(a, b);
}

static inline bool take_root(PointDual *pivot, PointDual *inverse_root)
{
    if (!(pivot->value > 0))
        return false;
    *pivot = *inverse_root = dual_inverse_root(*pivot);
    return true;
}

#define over_diagonal times

#include "numeric/template/cholesky.h"

/* The trust in a degree: that in the one below, or less if its own leverage is high. */
static PointDual moving_trust(PointDual below, PointDual leverage, double limit)
{
    const PointDual trust = dual_step(dual_constant(FIT_FADED / (FIT_FADED - 1)),
                                      -1 / (limit * (FIT_FADED - 1)), leverage);
    return trust.value >= below.value ? below : trust.value > 0 ? trust : dual_constant(0);
}

static void moving_solve(const Fit *fit, PointDual *gram, MovingPolynomial *u)
{
    const int n = fit->terms;
    const PointDual total = gram[0];
    for (int j = 1; j < n; j++)
        gram[j * n + j] = dual_step(gram[j * n + j], fit->ridge,
                                    dual_step(gram[j * n + j], FIT_RIDGE_FLOOR, total));
    const int used = factor_in_place(gram, n);

    PointDual z[FIT_MAX_TERMS] = {dual_constant(1)}, leverage = z[0];
    PointDual trust[FIT_MAX_DEGREE + 1] = {dual_constant(1)};
    solve_lower(gram, n, used, z);
    for (int j = 1; j < n; j++) {
        const int degree = fit->term[j].degree;
        dual_add(&leverage, 1, dual_times(total, z[j]), z[j]);
        trust[degree] = j < used ? moving_trust(trust[degree - 1], leverage, fit->limit[degree])
                                 : dual_constant(0);
    }

    for (int channel = 0; channel < fit->channels; channel++) {
        PointDual *c = u->c[channel];
        solve_lower(gram, n, used, c);
        for (int j = 0; j < n; j++)
            c[j] = dual_times(c[j], trust[fit->term[j].degree]);
        solve_upper(gram, n, used, c);
    }
}

PointGradient mls_slope(const Fit *fit, RefitWeight weight, const FitKnot *knots, size_t count,
                        Point growth)
{
    const MovingWindow window = {fit, weight, knots, count, growth};
    PointDual gram[FIT_MAX_TERMS * FIT_MAX_TERMS];
    MovingPolynomial turns[2], *u = NULL;
    int done = 0;
    do {
        MovingPolynomial *next = &turns[done % 2];
        sum_equations(&window, u, 0, gram, next);
        if (u && gram[0].value < FIT_FAINT)
            sum_equations(&window, u, least_residual2(&window, u), gram, next);
        moving_solve(fit, gram, next);
        u = next;
    } while (done++ < fit->iterations);

    PointGradient gradient = {0};
    for (int d = 0; d < fit->dimensions; d++)
        for (int channel = 0; channel < fit->channels; channel++)
            gradient.along[d].v[channel] = u->c[channel][0].slope.x[d];
    return gradient;
}
