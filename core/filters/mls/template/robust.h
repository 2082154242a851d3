/* Robust weights, and the fixed-point iteration of eq. 26 and 28, for any kind of window. */
#pragma once

#include "filters/mls/template/solve.h"

/* The polynomial of each channel. c[0] is the value at the pixel. */
typedef struct {
    Vec c[REFIT_MAX_CHANNELS][MAX_TERMS];
} MlsSurface;

typedef struct {
    const Fit *fit;
    bool whole_surface; /* eq. 26 */
    bool all_terms;     /* a step finds more than c[0]: for eq. 26, and for a slope */
    float sharpness;    /* turns a sum of squared residuals into the argument of the loss */
} MlsModel;

static MlsModel model_for(const Fit *fit)
{
    const double epsilon = FIT_L1_EPSILON * fit->m;
    const double sharpness =
        fit->loss == REFIT_LOSS_L1 ? 1 / (epsilon * epsilon) : -M_LOG2E / (2 * fit->m * fit->m);
    const bool whole_surface = fit->method == REFIT_MLS_ROBUST_RESIDUAL && fit->iterations > 0;
    return (MlsModel){fit, whole_surface, whole_surface || fit->result_term > 0,
                      (float)(sharpness / fit->channels)};
}

/* Summed over the channels, for a knot at (x, y) whose values differ from u(x) by `difference`. */
INLINE Vec squared_residual(int degree, int channels, bool whole_surface, const MlsSurface *u,
                            Vec x, Vec y, const Vec *difference)
{
    Vec phi[MAX_TERMS] = {vec_all(1)}, sum = vec_all(0);
    if (whole_surface) {
        UNROLL
        for (int j = 1; j < TERMS(degree); j++)
            phi[j] = X_POWER[j] ? phi[TERM(X_POWER[j] - 1, Y_POWER[j])] * x
                                : phi[TERM(0, Y_POWER[j] - 1)] * y;
    }
    FOR_CHANNEL (c, channels) {
        Vec residual = difference[c];
        if (whole_surface) {
            UNROLL
            for (int j = 1; j < TERMS(degree); j++)
                residual = vec_fma(-u->c[c][j], phi[j], residual);
        }
        sum = c ? vec_fma(residual, residual, sum) : residual * residual;
    }
    return sum;
}

/* One weighted fit to the knots of a window. */
typedef struct {
    const MlsModel *model;
    const void *knots;
    bool robust;
    const MlsSurface *previous; /* the robust weights, and the level that values are taken from */
    const Vec *least;           /* subtracted from every squared residual; NULL for 0 */
    MlsSurface *next;
} MlsStep;

typedef struct {
    MlsSupport (*fit)(const MlsStep *step);
    Vec (*least_square)(const MlsStep *step); /* the smallest squared residual of any knot */
} MlsStepKernels;

/* Eq. 28 with the loss of eq. 23, which the kernels have a shorter loop for. It rounds alike. */
INLINE bool step_is_usual(const MlsStep *step)
{
    return !step->model->whole_surface && step->model->fit->loss == REFIT_LOSS_WELSCH &&
           !step->least;
}

/* What a loop over knots needs of a step: a copy, which its stores cannot alias. */
typedef struct {
    bool whole_surface, l1;
    Vec sharpness, least;
    MlsSurface level; /* only c[0], and only for the usual step */
} MlsLoss;

INLINE MlsLoss loss_of(int channels, bool usual, const MlsStep *step)
{
    MlsLoss loss = {.whole_surface = !usual && step->model->whole_surface,
                    .l1 = !usual && step->model->fit->loss == REFIT_LOSS_L1,
                    .sharpness = vec_all(step->model->sharpness),
                    .least = step->least ? *step->least : vec_all(0)};
    FOR_CHANNEL (c, usual ? channels : 0)
        loss.level.c[c][0] = step->previous->c[c][0];
    return loss;
}

/* Turns a group of squared residuals into rho' of eq. 22 or 23, up to a factor. Eq. 23 is also
 * multiplied by 2^shift, which costs nothing there. */
INLINE void robust_weights(const MlsLoss *loss, bool usual, const float shift[MLS_GROUP],
                           Vec w[MLS_GROUP])
{
    UNROLL
    for (int i = 0; i < MLS_GROUP; i++) {
        if (loss->l1)
            w[i] = vec_rsqrt(vec_min(vec_fma(w[i], loss->sharpness, vec_all(1)), vec_all(1e30f)));
        else /* a pixel that is no knot may lie below the least, and must not overflow */
            w[i] = vec_fma(loss->sharpness, usual ? w[i] : vec_max(w[i] - loss->least, vec_all(0)),
                           vec_all(shift[i]));
    }
    if (!loss->l1)
        vec_exp2_each(w, MLS_GROUP);
}

/* Eq. 26 for one channel, from the moments of its values less the previous u(x). */
INLINE void set_next_surface(int degree, const MlsStep *step, int channel, const MlsFactor *factor,
                             Real *right)
{
    solve_surface(degree, factor, right);
    for (int j = 0; j < TERMS(degree); j++)
        step->next->c[channel][j] = to_vec(right[j]);
    step->next->c[channel][0] += step->previous->c[channel][0];
}

/* Makes the lanes of `which` the constant `value`. */
static void surface_set(const MlsModel *model, MlsSurface *u, VecInt which, const Vec *value)
{
    const int terms = model->whole_surface ? TERMS(model->fit->degree) : 1;
    for (int c = 0; c < model->fit->channels; c++)
        for (int j = 0; j < terms; j++)
            u->c[c][j] = vec_select(which, j ? vec_all(0) : value[c], u->c[c][j]);
}

/* Iteration i takes turns between u[0] and u[1]. */
INLINE MlsStep robust_step(const MlsModel *model, const void *knots, MlsSurface u[2], int i)
{
    return (MlsStep){model, knots, true, &u[i % 2], NULL, &u[1 - i % 2]};
}

/* Where all weights came near to underflow, fits again with the largest of them scaled up. */
INLINE void repeat_if_faint(const MlsStepKernels *kernels, MlsStep step, Vec weight)
{
    const VecInt faint = weight < FIT_FAINT;
    if (step.model->fit->loss == REFIT_LOSS_WELSCH && vec_any(faint)) {
        const Vec least = vec_select(faint, kernels->least_square(&step), vec_all(0));
        step.least = &least;
        kernels->fit(&step);
    }
}

/* Runs the robust iterations from u[0], and returns the result, which is u[0] or u[1]. A job is
 * given if a window is large enough to delay a cancellation. */
static const MlsSurface *iterate(const MlsStepKernels *kernels, const MlsModel *model,
                                 const void *knots, MlsSurface u[2], Job *job)
{
    int i = 0;
    for (; i < model->fit->iterations && !(job && job_poll(job) != REFIT_OK); i++) {
        const MlsStep step = robust_step(model, knots, u, i);
        repeat_if_faint(kernels, step, kernels->fit(&step).weight);
    }
    return &u[i % 2];
}
