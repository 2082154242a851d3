/* MLS and robust MLS where every pixel is a knot. The lanes are neighbours in a row, and moments
 * are summed along each row of the window before they meet the powers of y. */
#pragma once

#include <stdlib.h>

#include "mls/template/result.h"
#include "mls/template/robust.h"

typedef struct {
    const Window *window;
    const Powers *powers;
    const Planes *planes;
    ptrdiff_t at;  /* the first lane's pixel */
    bool complete; /* every confidence in reach is 1 */
} DenseKnots;

/* The first two are the general case with fewer questions asked, and round as it does. */
typedef enum {
    WEIGH_COMPLETE_PLAIN,
    WEIGH_COMPLETE_BILATERAL,
    WEIGH_ANY,
} Weighing;

typedef struct {
    Vec weight;
    Vec difference[REFIT_MAX_CHANNELS]; /* from the previous u(x) */
} Tap;

/* One row of the window. */
typedef struct {
    const float *value[REFIT_MAX_CHANNELS], *confidence;
    const float *weight, *log2_weight;
    int y;
} DenseRow;

INLINE DenseRow dense_row(int channels, const DenseKnots *knots, int y)
{
    const ptrdiff_t at = knots->at + y * knots->planes->stride;
    const int in_table = abs(y) * (knots->window->radius + 1);
    DenseRow row = {.confidence = knots->planes->confidence + at,
                    .weight = knots->window->weight + in_table,
                    .log2_weight = knots->window->log2_weight + in_table,
                    .y = y};
    FOR_CHANNEL (c, channels)
        row.value[c] = knots->planes->value[c] + at;
    return row;
}

/* The knot at offset x, which is k or -k. */
INLINE Tap dense_tap(int degree, int channels, Weighing weighing, const Step *step,
                     const DenseRow *row, ptrdiff_t k, ptrdiff_t x)
{
    const Model *model = step->model;
    const bool any = weighing == WEIGH_ANY;
    Tap tap = {.weight = vec_all(row->weight[k])};
    FOR_CHANNEL (c, channels)
        tap.difference[c] = vec_load(row->value[c] + x) - step->previous->c[c][0];

    if (any ? step->robust : weighing == WEIGH_COMPLETE_BILATERAL) {
        const Vec square =
            squared_residual(degree, channels, any && model->whole_surface, step->previous,
                             vec_all(x), vec_all(row->y), tap.difference);
        if (any && model->fit->loss == REFIT_LOSS_L1)
            tap.weight *= l1_weight(model, square);
        else
            tap.weight =
                welsch_weight(model, any && step->least ? beyond(square, *step->least) : square,
                              row->log2_weight[k]);
    }
    if (any)
        tap.weight *= vec_load(row->confidence + x);
    return tap;
}

INLINE LineMoments sum_row(int degree, int channels, Weighing weighing, const Step *step, int y)
{
    const DenseKnots *knots = step->knots;
    const DenseRow row = dense_row(channels, knots, y);
    const int half_width = knots->window->half_width[abs(y)];
    const Tap middle = dense_tap(degree, channels, weighing, step, &row, 0, 0);
    LineMoments line = {0};
    line_begin(2 * degree, line.gram, to_real(middle.weight));
    FOR_CHANNEL (c, channels)
        line_begin(degree, line.right[c], to_real(middle.weight) * to_real(middle.difference[c]));

    for (ptrdiff_t k = 1; k <= half_width; k++) {
        const Tap right = dense_tap(degree, channels, weighing, step, &row, k, k);
        const Tap left = dense_tap(degree, channels, weighing, step, &row, k, -k);
        const Real w_right = to_real(right.weight), w_left = to_real(left.weight);
        add_pair(2 * degree, line.gram, w_right + w_left, w_right - w_left, &knots->powers[k]);
        FOR_CHANNEL (c, channels) {
            const Real on_right = w_right * to_real(right.difference[c]);
            const Real on_left = to_real(left.difference[c]);
            add_pair(degree, line.right[c], real_fma(w_left, on_left, on_right),
                     real_fma(-w_left, on_left, on_right), &knots->powers[k]);
        }
    }
    return line;
}

INLINE void add_row(int top, Real *moments, const Real *line, const Powers *y, bool above)
{
    UNROLL
    for (int q = 0; q <= top; q++) {
        const Real power = real_all(above && q % 2 ? -y->of[q] : y->of[q]);
        UNROLL
        for (int p = 0; p <= top - q; p++)
            moments[TERM(p, q)] =
                q ? real_fma(line[p], power, moments[TERM(p, q)]) : moments[TERM(p, q)] + line[p];
    }
}

INLINE void sum_window(int degree, int channels, Weighing weighing, const Step *step,
                       Moments *moments)
{
    const DenseKnots *knots = step->knots;
    const int radius = knots->window->radius;
    moments_clear(degree, channels, moments);
    for (int y = -radius; y <= radius; y++) {
        if (knots->window->half_width[abs(y)] < 0)
            continue;
        const LineMoments line = sum_row(degree, channels, weighing, step, y);
        add_row(2 * degree, moments->gram, line.gram, &knots->powers[abs(y)], y < 0);
        FOR_CHANNEL (c, channels)
            add_row(degree, moments->right[c], line.right[c], &knots->powers[abs(y)], y < 0);
    }
}

static Support dense_fit(const Step *step)
{
    const DenseKnots *knots = step->knots;
    const Fit *fit = step->model->fit;
    const bool shortcut = MAX_DEGREE <= MLS_LOW_DEGREE && knots->complete;
    Moments moments;
    if (shortcut && !step->robust)
        FOR_SHAPE(fit, sum_window, WEIGH_COMPLETE_PLAIN, step, &moments);
    else if (shortcut && !step->model->whole_surface && fit->loss == REFIT_LOSS_WELSCH &&
             !step->least)
        FOR_SHAPE(fit, sum_window, WEIGH_COMPLETE_BILATERAL, step, &moments);
    else
        FOR_SHAPE(fit, sum_window, WEIGH_ANY, step, &moments);
    return FOR_DEGREE(fit->degree, finish_step, fit->channels, step, &moments);
}

static Vec dense_least_square(const Step *step)
{
    const DenseKnots *knots = step->knots;
    const Fit *fit = step->model->fit;
    Vec least = vec_all(INFINITY);
    for (int y = -knots->window->radius; y <= knots->window->radius; y++) {
        const DenseRow row = dense_row(fit->channels, knots, y);
        const int half_width = knots->window->half_width[abs(y)];
        for (int x = -half_width; x <= half_width; x++) {
            const Tap tap =
                dense_tap(0, fit->channels, WEIGH_COMPLETE_PLAIN, step, &row, abs(x), x);
            const Vec square =
                FOR_DEGREE(fit->degree, squared_residual, fit->channels, step->model->whole_surface,
                           step->previous, vec_all(x), vec_all(y), tap.difference);
            least = vec_select(vec_load(row.confidence + x) > 0, vec_min(square, least), least);
        }
    }
    return least;
}

static void dense_pixels(Job *job, const MlsPlan *plan, const Model *model, const DenseKnots *knots,
                         const Planes *result, ptrdiff_t result_at)
{
    static const StepKernels kernels = {dense_fit, dense_least_square};
    const Fit *fit = model->fit;
    const VecInt all = ~(VecInt){0};
    Surface u[2];
    Vec own[REFIT_MAX_CHANNELS];
    for (int c = 0; c < fit->channels; c++)
        own[c] = u[1].c[c][0] = vec_load(knots->planes->value[c] + knots->at);

    VecInt from_pixel = {0};
    if (plan->options.start == REFIT_START_PIXEL && fit->iterations > 0)
        from_pixel = vec_load(knots->planes->confidence + knots->at) > 0;
    const bool needs_mls = vec_any(~from_pixel);
    if (needs_mls)
        dense_fit(&(Step){model, knots, false, &u[1], NULL, &u[0]});
    if (vec_any(from_pixel))
        surface_set(model, &u[0], needs_mls ? from_pixel : all, own);

    const Surface *fitted =
        iterate(&kernels, model, knots, u, knots->window->radius > 12 ? job : NULL);
    for (int c = 0; c < fit->channels; c++)
        result_put(result, c, result_at, fitted->c[c][0]);
}

static void dense_tile(Worker *worker, const void *context, RefitRect tile)
{
    const MlsPlan *plan = context;
    const Window *window = &plan->windows[0];
    const Model model = model_for(&plan->fit, window);
    TilePlanes planes;
    if (!tile_planes_load(worker, plan, tile, window->radius, sizeof(Powers) * (window->radius + 1),
                          &planes))
        return;
    list_powers(window->radius, planes.spare);

    const int poll_width = window->radius * (plan->fit.iterations + 1) > 64 ? LANES : tile.width;
    for (int y = tile.y; y < tile.y + tile.height; y++) {
        for (int x = tile.x; x < tile.x + tile.width; x += LANES) {
            if ((x - tile.x) % poll_width == 0 && job_poll(worker->job) != REFIT_OK)
                return;
            const RefitRect lanes = rect_intersect((RefitRect){x, y, LANES, 1}, tile);
            const DenseKnots knots = {
                window, planes.spare, &planes.input, planes_index(&planes.input, x, y),
                planes.certain &&
                    rect_contains(plan->input->rect, rect_grow(lanes, window->radius))};
            const ptrdiff_t at = planes_index(&planes.result, x, y);
            if (vec_any(vec_load(planes.result.confidence + at) > 0))
                dense_pixels(worker->job, plan, &model, &knots, &planes.result, at);
        }
    }
    result_write(plan, &planes.result, tile);
}
