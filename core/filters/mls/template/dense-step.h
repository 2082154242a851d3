/* One weighted fit where every pixel is a knot. The lanes are neighbours in a row.
 *
 * A step weighs all knots, sums the moments row by row, solves, and only then sums the values.
 * One loop for all that would wait on its own long chains of results. */
#pragma once

#include <stdlib.h>

#include "filters/mls/template/robust.h"
#include "image/planes.h"

/* A knot of the window. They are listed row by row, and padded to a whole group. */
typedef struct {
    int offset; /* in the planes */
    float x, y;
    float weight;
} DenseTap;

/* Without robust weights, all complete windows have the same system. */
typedef struct {
    bool known;
    Vec *weights;
    Real q[MAX_TERMS];
    MlsSupport support;
} DenseUniform;

typedef struct {
    const MlsWindow *window;
    const Planes *planes;
    DenseTap *taps;
    float *log_weights; /* of each tap, to the base 2 */
    int tap_count;
    MlsPowers *powers;
    Vec *weights; /* of each tap, in the current step */
    DenseUniform *uniform;
    ptrdiff_t at;  /* the first lane's pixel */
    bool complete; /* every confidence in reach is 1 */
} DenseKnots;

INLINE Vec tap_square(int degree, int channels, bool whole_surface, const Planes *planes,
                      ptrdiff_t at, const MlsSurface *u, const DenseTap *tap)
{
    Vec difference[REFIT_MAX_CHANNELS] = {0};
    FOR_CHANNEL (c, channels)
        difference[c] = vec_load(planes->value[c] + at + tap->offset) - u->c[c][0];
    return squared_residual(degree, channels, whole_surface, u, vec_all(tap->x), vec_all(tap->y),
                            difference);
}

/* `usual` is also for a complete window. */
INLINE void weigh_taps(int degree, int channels, bool usual, const MlsStep *step)
{
    const DenseKnots knots = *(const DenseKnots *)step->knots;
    const Planes planes = *knots.planes;
    const MlsLoss loss = loss_of(channels, usual, step);
    /* Two loops, as sixteen registers do not hold the constants of both. */
    for (int k = 0; k < knots.tap_count; k += MLS_GROUP) {
        UNROLL
        for (int i = 0; i < MLS_GROUP; i++)
            knots.weights[k + i] =
                tap_square(degree, channels, loss.whole_surface, &planes, knots.at,
                           usual ? &loss.level : step->previous, &knots.taps[k + i]);
    }
    for (int k = 0; k < knots.tap_count; k += MLS_GROUP) {
        const DenseTap *taps = knots.taps + k;
        Vec w[MLS_GROUP];
        UNROLL
        for (int i = 0; i < MLS_GROUP; i++)
            w[i] = knots.weights[k + i];
        robust_weights(&loss, usual, knots.log_weights + k, w);
        UNROLL
        for (int i = 0; i < MLS_GROUP; i++) {
            w[i] = loss.l1 ? w[i] * taps[i].weight : w[i];
            knots.weights[k + i] =
                usual ? w[i] : w[i] * vec_load(planes.confidence + knots.at + taps[i].offset);
        }
    }
}

NOINLINE void dense_weigh(const MlsStep *step)
{
    const DenseKnots *knots = step->knots;
    const Fit *fit = step->model->fit;
    if (!step->robust)
        for (int k = 0; k < knots->tap_count; k++)
            knots->weights[k] = knots->taps[k].weight * vec_load(knots->planes->confidence +
                                                                 knots->at + knots->taps[k].offset);
    else if (knots->complete && step_is_usual(step))
        FOR_SHAPE(fit, weigh_taps, true, step);
    else
        FOR_DEGREE(fit->degree, weigh_taps, fit->channels, false, step);
}

/* A weight, times the value less `level` if there are values. */
INLINE Real summand(const Vec *weight, const float *value, Vec level, ptrdiff_t x)
{
    return value ? to_real(weight[x]) * to_real(vec_load(value + x) - level) : to_real(weight[x]);
}

/* `middle` is the weight of the row's middle knot, and `value` its value. */
INLINE void sum_row(int top, const DenseKnots *knots, int half_width, const Vec *middle,
                    const float *value, Vec level, Real *sums)
{
    line_begin(top, sums, summand(middle, value, level, 0));
    for (ptrdiff_t x = 1; x <= half_width; x++)
        add_pair(top, false, sums, summand(middle, value, level, x),
                 summand(middle, value, level, -x), &knots->powers[x]);
}

/* The moments up to `top` of the weights, or with `plane` of weights times values less `level`. */
INLINE void sum_window(int top, const DenseKnots *knots, const float *plane, Vec level,
                       Real *moments)
{
    const int *half_width = knots->window->half_width;
    const ptrdiff_t stride = knots->planes->stride;
    const Vec *middle = knots->weights + knots->tap_count / 2;
    const float *value = plane ? plane + knots->at : NULL;
    Real below[2 * MAX_DEGREE + 1], above[2 * MAX_DEGREE + 1];
    Real column[2 * MAX_DEGREE + 1][2 * MAX_DEGREE + 1];

    sum_row(top, knots, half_width[0], middle, value, level, below);
    UNROLL
    for (int p = 0; p <= top; p++)
        line_begin(top - p, column[p], below[p]);
    ptrdiff_t taps = 0;
    for (int y = 1; y <= knots->window->radius; y++) {
        taps += half_width[y - 1] + 1 + half_width[y];
        sum_row(top, knots, half_width[y], middle + taps, plane ? value + y * stride : NULL, level,
                below);
        sum_row(top, knots, half_width[y], middle - taps, plane ? value - y * stride : NULL, level,
                above);
        UNROLL
        for (int p = 0; p <= top; p++)
            add_pair(top - p, false, column[p], below[p], above[p], &knots->powers[y]);
    }
    UNROLL
    for (int p = 0; p <= top; p++) {
        UNROLL
        for (int q = 0; q <= top - p; q++)
            moments[TERM(p, q)] = column[p][q];
    }
}

INLINE void sum_gram(int degree, const MlsStep *step, Real *gram)
{
    sum_window(2 * degree, step->knots, NULL, vec_all(0), gram);
}

/* Leaves the weights of the step in the knots. */
NOINLINE void dense_sum_gram(const MlsStep *step, Real *gram)
{
    dense_weigh(step);
    FOR_DEGREE(step->model->fit->degree, sum_gram, step, gram);
}

INLINE MlsSupport factorise_window(int degree, const MlsStep *step, MlsFactor *factor)
{
    Real gram[TERMS(2 * MAX_DEGREE)];
    dense_sum_gram(step, gram);
    return factorise(degree, step->model->fit, gram, factor);
}

INLINE MlsSupport fit_surface(int degree, const MlsStep *step)
{
    const DenseKnots *knots = step->knots;
    MlsFactor factor;
    const MlsSupport support = factorise_window(degree, step, &factor);
    if (step->model->fit->result_term > 0)
        factor_fade_by_slope(degree, step->model->fit, &factor);
    for (int c = 0; c < step->model->fit->channels; c++) {
        Real right[MAX_TERMS];
        const float *plane = knots->planes->value[c];
        if (!plane)
            __builtin_unreachable();
        sum_window(degree, knots, plane, step->previous->c[c][0], right);
        set_next_surface(degree, step, c, &factor, right);
    }
    return support;
}

INLINE MlsSupport find_centre(int degree, const MlsStep *step, Real *q)
{
    MlsFactor factor;
    const MlsSupport support = factorise_window(degree, step, &factor);
    solve_centre(degree, &factor, q);
    return support;
}

/* Eq. 21, on the differences from the previous value. */
INLINE void apply_centre(int degree, int channels, const MlsStep *step, const Vec *w, const Real *q)
{
    const DenseKnots *knots = step->knots;
    const Planes *planes = knots->planes;
    /* Left and right apart, so that neither waits for the other. */
    Real sums[2][REFIT_MAX_CHANNELS] = {0};
    for (int y = -knots->window->radius; y <= knots->window->radius; y++) {
        const int half_width = knots->window->half_width[abs(y)];
        const ptrdiff_t at = knots->at + y * planes->stride;
        Real in_x[MAX_DEGREE + 1];
        polynomial_in_x(degree, q, real_all(y), in_x);
        w += half_width;
        FOR_CHANNEL (c, channels)
            sums[1][c] = real_fma(
                to_real(*w) * in_x[0],
                to_real(vec_load(planes->value[c] + at) - step->previous->c[c][0]), sums[1][c]);
        for (ptrdiff_t x = 1; x <= half_width; x++) {
            Real value_of_q[2];
            polynomial_at_pair(degree, false, in_x, &knots->powers[x], value_of_q);
            const Real psi[2] = {to_real(w[x]) * value_of_q[0], to_real(w[-x]) * value_of_q[1]};
            UNROLL
            for (int side = 0; side < 2; side++) {
                FOR_CHANNEL (c, channels) {
                    const Vec value = vec_load(planes->value[c] + at + (side ? -x : x));
                    sums[side][c] = real_fma(psi[side], to_real(value - step->previous->c[c][0]),
                                             sums[side][c]);
                }
            }
        }
        w += half_width + 1;
    }
    FOR_CHANNEL (c, channels)
        step->next->c[c][0] = step->previous->c[c][0] + to_vec(sums[0][c] + sums[1][c]);
}

NOINLINE MlsSupport dense_find_centre(const MlsStep *step, Real *q)
{
    return FOR_DEGREE(step->model->fit->degree, find_centre, step, q);
}

NOINLINE void dense_apply_centre(const MlsStep *step, const Vec *weights, const Real *q)
{
    FOR_SHAPE(step->model->fit, apply_centre, step, weights, q);
}

static MlsSupport dense_fit(const MlsStep *step)
{
    const DenseKnots *knots = step->knots;
    if (step->model->all_terms)
        return FOR_DEGREE(step->model->fit->degree, fit_surface, step);
    if (step->robust || !knots->complete) {
        Real q[MAX_TERMS];
        const MlsSupport support = dense_find_centre(step, q);
        dense_apply_centre(step, knots->weights, q);
        return support;
    }
    DenseUniform *uniform = knots->uniform;
    if (!uniform->known) {
        uniform->support = dense_find_centre(step, uniform->q);
        /* Lanes beyond the tile may lack knots; the first one never does. */
        for (int k = 0; k < knots->tap_count; k++)
            uniform->weights[k] = vec_all(knots->weights[k][0]);
        for (int j = 0; j < TERMS(step->model->fit->degree); j++)
            uniform->q[j] = real_all(uniform->q[j][0]);
        uniform->known = true;
    }
    dense_apply_centre(step, uniform->weights, uniform->q);
    return uniform->support;
}

/* As dense_fit, for two robust steps of eq. 28 with weights of their own. */
static void dense_fit_pair(const MlsStep steps[2], MlsCentre pair[2])
{
    for (int i = 0; i < 2; i++)
        dense_sum_gram(&steps[i], pair[i].gram);
    find_centre_pair(steps->model->fit, pair);
    for (int i = 0; i < 2; i++)
        dense_apply_centre(&steps[i], ((const DenseKnots *)steps[i].knots)->weights, pair[i].q);
}

static Vec dense_least_square(const MlsStep *step)
{
    const DenseKnots *knots = step->knots;
    const Fit *fit = step->model->fit;
    Vec least = vec_all(INFINITY);
    for (const DenseTap *tap = knots->taps; tap < knots->taps + knots->tap_count; tap++) {
        const Vec square =
            FOR_DEGREE(fit->degree, tap_square, fit->channels, step->model->whole_surface,
                       knots->planes, knots->at, step->previous, tap);
        const Vec confidence = vec_load(knots->planes->confidence + knots->at + tap->offset);
        least = vec_select(confidence > 0, vec_min(square, least), least);
    }
    return least;
}

static const MlsStepKernels DENSE_KERNELS = {dense_fit, dense_least_square};
