/* MLS and robust MLS on subsampled pixels. The lanes are a block of pixels that share a list of
 * knots, so the cost follows the knots and not the area of the window. */
#pragma once

#include "filters/mls/template/knots.h"
#include "filters/mls/template/result.h"
#include "filters/mls/template/robust.h"

/* Rows of blocks pick their knots from those of a band, which are far fewer than the tile's. */
#define MLS_BAND_HEIGHT (6 * MLS_BLOCK_HEIGHT)

typedef struct {
    Vec x, y; /* of the pixels */
    MlsNearKnots knots;
    const float *table; /* of the window's weights */
    int in_table;       /* of this block, from the strip's origin */
    Vec *weights;       /* for each knot, in the current step */
} MlsBlock;

INLINE Vec spatial_weight(const MlsBlock *block, const MlsKnot *knot)
{
    return vec_load(block->table + (block->in_table + knot->in_table)) * knot->confidence;
}

INLINE Vec knot_square(int degree, int channels, bool whole_surface, const MlsBlock *block,
                       const MlsSurface *u, const MlsKnot *knot)
{
    Vec difference[REFIT_MAX_CHANNELS] = {0};
    FOR_CHANNEL (c, channels)
        difference[c] = knot->value[c] - u->c[c][0];
    return squared_residual(degree, channels, whole_surface, u, knot->x - block->x,
                            knot->y - block->y, difference);
}

INLINE void weigh_robustly(int degree, int channels, bool usual, const MlsStep *step)
{
    const MlsBlock block = *(const MlsBlock *)step->knots;
    const MlsLoss loss = loss_of(channels, usual, step);
    for (size_t k = 0; k < block.knots.count; k += MLS_GROUP) {
        Vec w[MLS_GROUP];
        UNROLL
        for (int i = 0; i < MLS_GROUP; i++)
            w[i] =
                knot_square(degree, channels, loss.whole_surface, &block,
                            usual ? &loss.level : step->previous, near_knot(&block.knots, k + i));
        robust_weights(&loss, usual, (const float[MLS_GROUP]){0}, w);
        UNROLL
        for (int i = 0; i < MLS_GROUP; i++)
            block.weights[k + i] = w[i] * spatial_weight(&block, near_knot(&block.knots, k + i));
    }
}

typedef struct {
    int first, last;
} MlsPowerSpan;

/* sums[TERM(p, q)] += weight x^p y^q, up to degree `top` and for p in the range. */
INLINE void add_knot(int top, MlsPowerSpan range, Real *sums, Real weight, Real x, Real y)
{
    Real y_power[2 * MAX_DEGREE + 1] = {real_all(1), y};
    UNROLL
    for (int q = 2; q <= top; q++)
        y_power[q] = y_power[q / 2] * y_power[q - q / 2];
    UNROLL
    for (int p = 0; p <= range.last; p++) {
        if (p > 0 && p == top) {
            sums[TERM(p, 0)] = real_fma(weight, x, sums[TERM(p, 0)]);
            break;
        }
        weight = p ? weight * x : weight;
        if (p < range.first)
            continue;
        sums[TERM(p, 0)] += weight;
        UNROLL
        for (int q = 1; q <= top - p; q++)
            sums[TERM(p, q)] = real_fma(weight, y_power[q], sums[TERM(p, q)]);
    }
}

/* With `plain`, the weights are first set to the spatial ones. */
INLINE void sum_span(int top, MlsPowerSpan range, bool plain, const MlsBlock *block, int channel,
                     const Vec *level, Real *moments)
{
    Real sums[TERMS(2 * MAX_DEGREE)] = {0};
    for (size_t k = 0; k < block->knots.count; k++) {
        const MlsKnot *knot = near_knot(&block->knots, k);
        if (plain)
            block->weights[k] = spatial_weight(block, knot);
        Real weight = to_real(block->weights[k]);
        if (level)
            weight *= to_real(knot->value[channel] - *level);
        add_knot(top, range, sums, weight, to_real(knot->x - block->x),
                 to_real(knot->y - block->y));
    }
    UNROLL
    for (int p = range.first; p <= range.last; p++) {
        UNROLL
        for (int q = 0; q <= top - p; q++)
            moments[TERM(p, q)] = sums[TERM(p, q)];
    }
}

/* The moments up to `top` of the weights, times a channel less `level` if one is given. */
INLINE void sum_knots(int top, bool plain, const MlsBlock *block, int channel, const Vec *level,
                      Real *moments)
{
    /* Fifteen sums do not fit into sixteen registers beside their factors. */
    const bool halves = top == 4 && REGISTERS == 16;
    sum_span(top, (MlsPowerSpan){0, halves ? 1 : top}, plain, block, channel, level, moments);
    if (halves)
        sum_span(top, (MlsPowerSpan){2, top}, false, block, channel, level, moments);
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
INLINE void quasi_interpolate(int degree, int channels, const MlsStep *step, const Real *q)
{
    const MlsBlock *block = step->knots;
    Real total = real_all(0), sums[REFIT_MAX_CHANNELS] = {0};
    for (size_t k = 0; k < block->knots.count; k++) {
        const MlsKnot *knot = near_knot(&block->knots, k);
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

NOINLINE void scattered_weigh(const MlsStep *step)
{
    const Fit *fit = step->model->fit;
    if (step_is_usual(step))
        FOR_SHAPE(fit, weigh_robustly, true, step);
    else
        FOR_DEGREE(fit->degree, weigh_robustly, fit->channels, false, step);
}

NOINLINE void scattered_apply_centre(const MlsStep *step, const Real *q)
{
    FOR_SHAPE(step->model->fit, quasi_interpolate, step, q);
}

INLINE void sum_block_gram(int degree, const MlsStep *step, Real *gram)
{
    const MlsBlock block = *(const MlsBlock *)step->knots;
    if (step->robust)
        sum_knots(2 * degree, false, &block, 0, NULL, gram);
    else
        sum_knots(2 * degree, true, &block, 0, NULL, gram);
}

/* Apart from the solve, which would take registers from its loops. */
NOINLINE void scattered_sum_gram(const MlsStep *step, Real *gram)
{
    FOR_DEGREE(step->model->fit->degree, sum_block_gram, step, gram);
}

INLINE MlsSupport fit_block(int degree, const MlsStep *step)
{
    Real gram[TERMS(2 * MAX_DEGREE)], q[MAX_TERMS];
    MlsFactor factor;
    scattered_sum_gram(step, gram);
    const MlsSupport support = factorise(degree, step->model->fit, gram, &factor);
    if (!step->model->all_terms) {
        solve_centre(degree, &factor, q);
        scattered_apply_centre(step, q);
        return support;
    }
    if (step->model->fit->result_term > 0)
        factor_fade_by_slope(degree, step->model->fit, &factor);
    const MlsBlock block = *(const MlsBlock *)step->knots;
    for (int c = 0; c < step->model->fit->channels; c++) {
        Real right[MAX_TERMS];
        sum_knots(degree, false, &block, c, &step->previous->c[c][0], right);
        set_next_surface(degree, step, c, &factor, right);
    }
    return support;
}

static MlsSupport scattered_fit(const MlsStep *step)
{
    if (step->robust)
        scattered_weigh(step);
    return FOR_DEGREE(step->model->fit->degree, fit_block, step);
}

static Vec scattered_least_square(const MlsStep *step)
{
    const MlsBlock *block = step->knots;
    const Fit *fit = step->model->fit;
    Vec least = vec_all(INFINITY);
    for (size_t k = 0; k < block->knots.count; k++) {
        const MlsKnot *knot = near_knot(&block->knots, k);
        const Vec square = FOR_DEGREE(fit->degree, knot_square, fit->channels,
                                      step->model->whole_surface, block, step->previous, knot);
        least = vec_select(spatial_weight(block, knot) > 0, vec_min(square, least), least);
    }
    return least;
}

typedef struct {
    Job *job;
    const MlsPlan *plan;
    MlsModel model;
    MlsTilePlanes planes;
    MlsKnots knots; /* in reach of the tile through the widest window */
    MlsStrip
        strips[2]; /* of the current row in the first window, and of one block in a wider one */
    MlsKnot *band;
    int32_t *near;
    Vec *weights;
} ScatteredTile;

/* Lane i is column i / MLS_BLOCK_HEIGHT and row i % MLS_BLOCK_HEIGHT. */
INLINE Vec block_load(const float *corner, ptrdiff_t stride)
{
    float rows[MLS_BLOCK_HEIGHT][MLS_BLOCK_WIDTH];
    for (int y = 0; y < MLS_BLOCK_HEIGHT; y++)
        memcpy(rows[y], corner + y * stride, sizeof *rows);
    const Vec v = vec_load(*rows);
    return vec_shuffle(
        v, v, vec_lanes() % MLS_BLOCK_HEIGHT * MLS_BLOCK_WIDTH + vec_lanes() / MLS_BLOCK_HEIGHT);
}

INLINE void block_store(float *corner, ptrdiff_t stride, Vec v)
{
    float rows[MLS_BLOCK_HEIGHT][MLS_BLOCK_WIDTH];
    vec_store(*rows, vec_shuffle(v, v,
                                 vec_lanes() % MLS_BLOCK_WIDTH * MLS_BLOCK_HEIGHT +
                                     vec_lanes() / MLS_BLOCK_WIDTH));
    for (int y = 0; y < MLS_BLOCK_HEIGHT; y++)
        memcpy(corner + y * stride, rows[y], sizeof *rows);
}

static void start_from_pixels(const ScatteredTile *tile, const MlsModel *model, RefitRect rect,
                              MlsSurface *u)
{
    const Planes *input = &tile->planes.input;
    const ptrdiff_t at = planes_index(input, rect.x, rect.y);
    Vec own[REFIT_MAX_CHANNELS];
    for (int c = 0; c < input->channels; c++)
        own[c] = block_load(input->value[c] + at, input->stride);
    surface_set(model, u, block_load(input->confidence + at, input->stride) > 0, own);
}

/* Each window takes its trust's share of what the narrower ones have left. */
static void scattered_block(ScatteredTile *tile, RefitRect rect)
{
    static const MlsStepKernels kernels = {scattered_fit, scattered_least_square};
    const MlsPlan *plan = tile->plan;
    const MlsModel *model = &tile->model;
    const Planes *result = &tile->planes.result;
    const ptrdiff_t at = planes_index(result, rect.x, rect.y);
    const Vec alpha = block_load(result->confidence + at, result->stride);
    Vec rest = vec_select(alpha > 0, vec_all(1), vec_all(0)), sum[REFIT_MAX_CHANNELS] = {0};

    for (int w = 0; w < plan->window_count && vec_any(rest > 0); w++) {
        MlsStrip *strip = &tile->strips[w > 0];
        if (w > 0)
            strip_begin(strip, tile->knots, &plan->windows[w], rect);
        const MlsBlock block = {vec_from_int(vec_lanes() / MLS_BLOCK_HEIGHT + rect.x),
                                vec_from_int(vec_lanes() % MLS_BLOCK_HEIGHT + rect.y),
                                strip_near(strip, rect.x, tile->near),
                                plan->windows[w].block_weight,
                                (rect.x - strip->origin) * MLS_BLOCK_HEIGHT,
                                tile->weights};
        MlsSurface u[2];
        for (int c = 0; c < result->channels; c++)
            u[1].c[c][0] = vec_all(0);
        const MlsSupport support =
            scattered_fit(&(MlsStep){model, &block, false, &u[1], NULL, &u[0]});

        Vec trust = vec_select(support.weight > 0, vec_all(1), vec_all(0));
        if (w + 1 < plan->window_count)
            trust *= window_trust(&plan->fit, support.weight / alpha, support.leverage);
        const Vec share = rest * trust;
        if (!vec_any(share > 0))
            continue;

        if (plan->options.start == REFIT_START_PIXEL && plan->fit.iterations > 0)
            start_from_pixels(tile, model, rect, &u[0]);
        const MlsSurface *fitted =
            iterate(&kernels, model, &block, u, block.knots.count > 500 ? tile->job : NULL);
        for (int c = 0; c < result->channels; c++)
            sum[c] +=
                vec_select(share > 0, share * fitted->c[c][plan->fit.result_term], vec_all(0));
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
    const size_t room = knots_collect(plan, area, NULL) + MLS_GROUP + LANES;
    const size_t each = sizeof(Vec) + 4 * sizeof(MlsKnot) + 5 * sizeof(int32_t);
    if (!tile_planes_load(worker, plan, rect, 0, room * each, &tile->planes))
        return false;
    tile->weights = tile->planes.spare;
    tile->knots.at = (MlsKnot *)(tile->weights + room);
    tile->band = tile->knots.at + room;
    tile->near = (int32_t *)(tile->band + 3 * room);
    for (size_t i = 0; i < 2; i++)
        tile->strips[i] = (MlsStrip){.knots.at = tile->band + (1 + i) * room,
                                     .first = tile->near + (1 + 2 * i) * room,
                                     .more = tile->near + (2 + 2 * i) * room};
    tile->knots.count = knots_collect(plan, area, tile->knots.at);
    tile->model = model_for(&plan->fit);
    return true;
}

static void scattered_tile(Worker *worker, const void *context, RefitRect rect)
{
    ScatteredTile tile = {.job = worker->job, .plan = context};
    if (!scattered_prepare(worker, rect, &tile))
        return;
    const MlsWindow *first = tile.plan->windows;
    const int width = round_up(rect.width, MLS_BLOCK_WIDTH);
    MlsKnots band = {0};
    for (int y = rect.y; y < rect.y + rect.height; y += MLS_BLOCK_HEIGHT) {
        if ((y - rect.y) % MLS_BAND_HEIGHT == 0)
            band = knots_within(
                tile.knots,
                rect_grow((RefitRect){rect.x, y, width, MLS_BAND_HEIGHT}, first->radius),
                tile.band);
        strip_begin(tile.strips, band, first, (RefitRect){rect.x, y, width, MLS_BLOCK_HEIGHT});
        const bool slow = tile.knots.count * (tile.plan->fit.iterations + 1) > 65536;
        for (int x = rect.x; x < rect.x + rect.width; x += MLS_BLOCK_WIDTH) {
            if ((slow || x == rect.x) && job_poll(worker->job) != REFIT_OK)
                return;
            scattered_block(&tile, (RefitRect){x, y, MLS_BLOCK_WIDTH, MLS_BLOCK_HEIGHT});
        }
    }
    result_write(tile.plan, &tile.planes.result, rect);
}
