/* MLS and robust MLS on subsampled pixels. The lanes are a block of pixels that share a list of
 * knots, so the cost follows the knots and not the area of the window. */
#pragma once

#include "mls/template/knots.h"
#include "mls/template/result.h"
#include "mls/template/robust.h"

#define BLOCK_WIDTH (LANES / BLOCK_HEIGHT)

typedef struct {
    Vec x, y; /* of the pixels */
    Knots knots;
    const Window *window;
    Vec *weights; /* for each knot, in the current step */
} Block;

INLINE Vec spatial_weight(const Block *block, const Knot *knot)
{
    return vec_load(block->window->block_weight + knot->in_table) * knot->confidence;
}

INLINE Vec knot_square(int degree, int channels, const Step *step, const Knot *knot)
{
    const Block *block = step->knots;
    Vec difference[REFIT_MAX_CHANNELS] = {0};
    FOR_CHANNEL (c, channels)
        difference[c] = knot->value[c] - step->previous->c[c][0];
    return squared_residual(degree, channels, step->model->whole_surface, step->previous,
                            knot->x - block->x, knot->y - block->y, difference);
}

INLINE void weigh_robustly(int degree, int channels, const Step *given)
{
    /* Copies, which the stores below cannot alias. */
    const Model model = *given->model;
    const Block block = *(const Block *)given->knots;
    const Step step = {.model = &model, .knots = &block, .previous = given->previous};
    const Vec least = given->least ? *given->least : vec_all(0);
    const bool l1 = model.fit->loss == REFIT_LOSS_L1;
    for (size_t k = 0; k < block.knots.count; k += KNOT_GROUP) {
        const Knot *knots = block.knots.at + k;
        Vec w[KNOT_GROUP];
        UNROLL
        for (int i = 0; i < KNOT_GROUP; i++) {
            w[i] = knot_square(degree, channels, &step, &knots[i]);
            w[i] = l1 ? l1_weight(&model, w[i]) : welsch_exponent(&model, beyond(w[i], least), 0);
        }
        if (!l1)
            vec_exp2_each(w, KNOT_GROUP);
        UNROLL
        for (int i = 0; i < KNOT_GROUP; i++)
            block.weights[k + i] = w[i] * spatial_weight(&block, &knots[i]);
    }
}

/* sums[TERM(p, q)] += weight x^p y^q, up to degree `top`. */
INLINE void add_knot(int top, Real *sums, Real weight, Real x, Real y)
{
    Real y_power[2 * MAX_DEGREE + 1] = {real_all(1), y};
    UNROLL
    for (int q = 2; q <= top; q++)
        y_power[q] = y_power[q / 2] * y_power[q - q / 2];
    UNROLL
    for (int p = 0; p <= top; p++) {
        if (p > 0 && p == top) {
            sums[TERM(p, 0)] = real_fma(weight, x, sums[TERM(p, 0)]);
            break;
        }
        weight = p ? weight * x : weight;
        sums[TERM(p, 0)] += weight;
        UNROLL
        for (int q = 1; q <= top - p; q++)
            sums[TERM(p, q)] = real_fma(weight, y_power[q], sums[TERM(p, q)]);
    }
}

/* The moments up to `top` of the weights, times a channel less `level` if one is given. */
INLINE void sum_knots(int top, const Block *block, int channel, const Vec *level, Real *moments)
{
    Real sums[TERMS(2 * MAX_DEGREE)] = {0};
    for (size_t k = 0; k < block->knots.count; k++) {
        const Knot *knot = &block->knots.at[k];
        Real weight = to_real(block->weights[k]);
        if (level)
            weight *= to_real(knot->value[channel] - *level);
        add_knot(top, sums, weight, to_real(knot->x - block->x), to_real(knot->y - block->y));
    }
    UNROLL
    for (int j = 0; j < TERMS(top); j++)
        moments[j] = sums[j];
}

INLINE Real polynomial(int degree, const Real *c, Real x, Real y)
{
    Real in_x[MAX_DEGREE + 1];
    polynomial_in_x(degree, c, y, in_x);
    UNROLL
    for (int p = degree - 1; p >= 0; p--)
        in_x[p] = real_fma(in_x[p + 1], x, in_x[p]);
    return in_x[0];
}

/* Eq. 21. The factors sum to 1 but for rounding, which dividing by their sum takes out. */
INLINE void quasi_interpolate(int degree, int channels, const Step *step, const Real *q)
{
    const Block *block = step->knots;
    Real total = real_all(0), sums[REFIT_MAX_CHANNELS] = {0};
    for (size_t k = 0; k < block->knots.count; k++) {
        const Knot *knot = &block->knots.at[k];
        const Real psi =
            to_real(block->weights[k]) *
            polynomial(degree, q, to_real(knot->x - block->x), to_real(knot->y - block->y));
        total += psi;
        FOR_CHANNEL (c, channels)
            sums[c] = real_fma(psi, real_all(knot->value[c]), sums[c]);
    }
    FOR_CHANNEL (c, channels)
        step->next->c[c][0] = to_vec(sums[c] / total);
}

INLINE Support fit_block(int degree, int channels, const Step *step)
{
    const Block block = *(const Block *)step->knots;
    if (step->robust)
        weigh_robustly(degree, channels, step);
    else
        for (size_t k = 0; k < block.knots.count; k++)
            block.weights[k] = spatial_weight(&block, &block.knots.at[k]);

    Real gram[TERMS(2 * MAX_DEGREE)], q[MAX_TERMS];
    Factor factor;
    sum_knots(2 * degree, &block, 0, NULL, gram);
    const Support support = factorise(degree, &step->model->rules, gram, &factor);
    if (step->model->whole_surface) {
        for (int c = 0; c < step->model->fit->channels; c++) {
            Real right[MAX_TERMS];
            sum_knots(degree, &block, c, &step->previous->c[c][0], right);
            set_next_surface(degree, step, c, &factor, right);
        }
        return support;
    }
    solve_centre(degree, &factor, q);
    quasi_interpolate(degree, channels, step, q);
    return support;
}

static Support scattered_fit(const Step *step)
{
    return FOR_SHAPE(step->model->fit, fit_block, step);
}

static Vec scattered_least_square(const Step *step)
{
    const Block *block = step->knots;
    const Fit *fit = step->model->fit;
    Vec least = vec_all(INFINITY);
    for (const Knot *knot = block->knots.at; knot < block->knots.at + block->knots.count; knot++) {
        const Vec square = FOR_DEGREE(fit->degree, knot_square, fit->channels, step, knot);
        least = vec_select(spatial_weight(block, knot) > 0, vec_min(square, least), least);
    }
    return least;
}

typedef struct {
    Job *job;
    const MlsPlan *plan;
    Model models[MLS_MAX_WINDOWS];
    TilePlanes planes;
    Knots knots; /* in reach of the tile through the widest window */
    Knots strip; /* in reach of the current row of blocks through the first window */
    Knot *near;
    Vec *weights;
} ScatteredTile;

/* Lane i is column i / BLOCK_HEIGHT and row i % BLOCK_HEIGHT. */
INLINE Vec block_load(const float *corner, ptrdiff_t stride)
{
    Vec v = {0};
    UNROLL
    for (int i = 0; i < LANES; i++)
        v[i] = corner[i % BLOCK_HEIGHT * stride + i / BLOCK_HEIGHT];
    return v;
}

INLINE void block_store(float *corner, ptrdiff_t stride, Vec v)
{
    UNROLL
    for (int i = 0; i < LANES; i++)
        corner[i % BLOCK_HEIGHT * stride + i / BLOCK_HEIGHT] = v[i];
}

static void start_from_pixels(const ScatteredTile *tile, const Model *model, RefitRect rect,
                              Surface *u)
{
    const Planes *input = &tile->planes.input;
    const ptrdiff_t at = planes_index(input, rect.x, rect.y);
    Vec own[REFIT_MAX_CHANNELS];
    for (int c = 0; c < input->channels; c++)
        own[c] = block_load(input->value[c] + at, input->stride);
    surface_set(model, u, block_load(input->confidence + at, input->stride) > 0, own);
}

/* Each window takes its trust's share of what the narrower ones have left. */
static void scattered_block(const ScatteredTile *tile, RefitRect rect)
{
    static const StepKernels kernels = {scattered_fit, scattered_least_square};
    const MlsPlan *plan = tile->plan;
    const Planes *result = &tile->planes.result;
    const ptrdiff_t at = planes_index(result, rect.x, rect.y);
    const Vec alpha = block_load(result->confidence + at, result->stride);
    Vec rest = vec_select(alpha > 0, vec_all(1), vec_all(0)), sum[REFIT_MAX_CHANNELS] = {0};

    for (int w = 0; w < plan->window_count && vec_any(rest > 0); w++) {
        const Model *model = &tile->models[w];
        const Block block = {
            vec_from_int(vec_lanes() / BLOCK_HEIGHT + rect.x),
            vec_from_int(vec_lanes() % BLOCK_HEIGHT + rect.y),
            knots_near(w ? tile->knots : tile->strip, &plan->windows[w], rect, tile->near),
            &plan->windows[w], tile->weights};
        Surface u[2];
        for (int c = 0; c < result->channels; c++)
            u[1].c[c][0] = vec_all(0);
        const Support support = scattered_fit(&(Step){model, &block, false, &u[1], NULL, &u[0]});

        Vec trust = vec_select(support.weight > 0, vec_all(1), vec_all(0));
        if (w + 1 < plan->window_count)
            trust *= vec_fade(support.leverage, (float)plan->fit.window_limit) *
                     (1 - vec_fade(support.weight / alpha, FIT_LEAST_WEIGHT));
        const Vec share = rest * trust;
        if (!vec_any(share > 0))
            continue;

        if (plan->options.start == REFIT_START_PIXEL && plan->fit.iterations > 0)
            start_from_pixels(tile, model, rect, &u[0]);
        const Surface *fitted =
            iterate(&kernels, model, &block, u, block.knots.count > 500 ? tile->job : NULL);
        for (int c = 0; c < result->channels; c++)
            sum[c] += vec_select(share > 0, share * fitted->c[c][0], vec_all(0));
        rest *= 1 - trust;
    }

    VecInt done = rest == 0;
    for (int c = 0; c < result->channels; c++) {
        block_store(result->value[c] + at, result->stride, sum[c]);
        done &= vec_is_finite(sum[c]);
    }
    if (vec_any(~done))
        block_store(result->confidence + at, result->stride, vec_select(done, alpha, vec_all(0)));
}

static bool scattered_prepare(Worker *worker, RefitRect rect, ScatteredTile *tile)
{
    const MlsPlan *plan = tile->plan;
    const RefitRect area = rect_intersect(
        rect_grow(rect, plan->windows[plan->window_count - 1].radius), plan->input->rect);
    const size_t room = knots_collect(plan, area, NULL) + KNOT_GROUP;
    if (!tile_planes_load(worker, plan, rect, 0, room * (sizeof(Vec) + 3 * sizeof(Knot)),
                          &tile->planes))
        return false;
    tile->weights = tile->planes.spare;
    tile->knots.at = (Knot *)(tile->weights + room);
    tile->strip.at = tile->knots.at + room;
    tile->near = tile->strip.at + room;
    tile->knots.count = knots_collect(plan, area, tile->knots.at);
    for (int w = 0; w < plan->window_count; w++)
        tile->models[w] = model_for(&plan->fit, &plan->windows[w]);
    return true;
}

static void scattered_tile(Worker *worker, const void *context, RefitRect rect)
{
    ScatteredTile tile = {.job = worker->job, .plan = context};
    if (!scattered_prepare(worker, rect, &tile))
        return;
    const int radius = tile.plan->windows[0].radius;
    for (int y = rect.y; y < rect.y + rect.height; y += BLOCK_HEIGHT) {
        tile.strip =
            knots_in_rows(tile.knots, y - radius, y + BLOCK_HEIGHT - 1 + radius, tile.strip.at);
        const bool slow = tile.strip.count * (tile.plan->fit.iterations + 1) > 8192;
        for (int x = rect.x; x < rect.x + rect.width; x += BLOCK_WIDTH) {
            if ((slow || x == rect.x) && job_poll(worker->job) != REFIT_OK)
                return;
            scattered_block(&tile, (RefitRect){x, y, BLOCK_WIDTH, BLOCK_HEIGHT});
        }
    }
    result_write(tile.plan, &tile.planes.result, rect);
}
