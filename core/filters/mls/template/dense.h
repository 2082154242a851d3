/* MLS and robust MLS on a tile where every pixel is a knot. */
#pragma once

#include "filters/mls/template/dense-step.h"
#include "filters/mls/template/result.h"

/* Up to so many knots, the solve is a large part of a step, and two sets of weights fit the cache.
 */
#define PAIRED_TAPS 200

/* A vector of pixels on its way through the iterations. */
typedef struct {
    DenseKnots knots;
    MlsSurface u[2];
    ptrdiff_t result_at;
} DensePixels;

static void pixels_start(const MlsPlan *plan, const MlsModel *model, DensePixels *pixels)
{
    const DenseKnots *knots = &pixels->knots;
    MlsSurface *u = pixels->u;
    Vec own[REFIT_MAX_CHANNELS];
    for (int c = 0; c < plan->fit.channels; c++)
        own[c] = u[1].c[c][0] = vec_load(knots->planes->value[c] + knots->at);

    VecInt from_pixel = {0};
    if (plan->options.start == REFIT_START_PIXEL && plan->fit.iterations > 0)
        from_pixel = vec_load(knots->planes->confidence + knots->at) > 0;
    if (vec_any(~from_pixel))
        dense_fit(&(MlsStep){model, knots, false, &u[1], NULL, &u[0]});
    if (vec_any(from_pixel))
        surface_set(model, &u[0], from_pixel, own);
}

INLINE void pixels_put(const DensePixels *pixels, const MlsSurface *fitted, int term,
                       const Planes *result)
{
    for (int c = 0; c < result->channels; c++)
        result_put(result, c, pixels->result_at, fitted->c[c][term]);
}

static void pixels_finish(Job *job, const MlsModel *model, DensePixels *pixels,
                          const Planes *result)
{
    const DenseKnots *knots = &pixels->knots;
    pixels_put(
        pixels,
        iterate(&DENSE_KERNELS, model, knots, pixels->u, knots->tap_count > 500 ? job : NULL),
        model->fit->result_term, result);
}

/* Gives what pixels_finish gives for each. */
static void pixels_finish_pair(const MlsModel *model, DensePixels pair[2], const Planes *result)
{
    const int iterations = model->fit->iterations;
    for (int i = 0; i < iterations; i++) {
        const MlsStep steps[2] = {robust_step(model, &pair[0].knots, pair[0].u, i),
                                  robust_step(model, &pair[1].knots, pair[1].u, i)};
        MlsCentre centres[2];
        dense_fit_pair(steps, centres);
        for (int k = 0; k < 2; k++)
            repeat_if_faint(&DENSE_KERNELS, steps[k], centres[k].support.weight);
    }
    for (int k = 0; k < 2; k++)
        pixels_put(&pair[k], &pair[k].u[iterations % 2], 0, result);
}

static void list_taps(DenseKnots *knots)
{
    const MlsWindow *window = knots->window;
    DenseTap *tap = knots->taps;
    for (int y = -window->radius; y <= window->radius; y++) {
        for (int x = -window->half_width[abs(y)]; x <= window->half_width[abs(y)]; x++) {
            const int i = abs(y) * (window->radius + 1) + abs(x);
            *tap++ = (DenseTap){y * (int)knots->planes->stride + x, (float)x, (float)y,
                                window->weight[i]};
        }
    }
    knots->tap_count = (int)(tap - knots->taps);
    memset(tap, 0, MLS_GROUP * sizeof *tap);
    for (int k = 0; k < knots->tap_count + MLS_GROUP; k++)
        knots->log_weights[k] = log2f(knots->taps[k].weight);
}

static bool dense_prepare(Worker *worker, const MlsPlan *plan, RefitRect tile,
                          MlsTilePlanes *planes, DenseKnots *knots)
{
    const int radius = plan->windows[0].radius, side = 2 * radius + 1,
              room = side * side + MLS_GROUP;
    const size_t bytes = sizeof(DenseUniform) +
                         room * (2 * sizeof(Vec) + sizeof(DenseTap) + sizeof(float)) +
                         side * sizeof(MlsPowers);
    if (!tile_planes_load(worker, plan, tile, radius, bytes, planes))
        return false;
    *knots = (DenseKnots){.window = &plan->windows[0], .planes = &planes->input};
    knots->uniform = planes->spare;
    *knots->uniform = (DenseUniform){.weights = (Vec *)(knots->uniform + 1)};
    knots->weights = knots->uniform->weights + room;
    knots->powers = (MlsPowers *)(knots->weights + room);
    knots->taps = (DenseTap *)(knots->powers + side);
    knots->log_weights = (float *)(knots->taps + room);
    list_powers(radius, knots->powers);
    list_taps(knots);
    return true;
}

static void dense_tile(Worker *worker, const void *context, RefitRect tile)
{
    const MlsPlan *plan = context;
    MlsTilePlanes planes;
    DensePixels pair[2];
    if (!dense_prepare(worker, plan, tile, &planes, &pair[0].knots))
        return;
    Vec second_weights[PAIRED_TAPS + MLS_GROUP];
    pair[1].knots = pair[0].knots;
    pair[1].knots.weights = second_weights;
    const MlsModel model = model_for(&plan->fit);
    const int taps = pair[0].knots.tap_count;
    const bool slow = taps * (plan->fit.iterations + 1) > 4096;
    const bool paired = taps <= PAIRED_TAPS && plan->fit.degree > 0 && !model.all_terms;

    int started = 0;
    for (int y = tile.y; y < tile.y + tile.height; y++) {
        for (int x = tile.x; x < tile.x + tile.width; x += LANES) {
            if ((slow || x == tile.x) && job_poll(worker->job) != REFIT_OK)
                return;
            const ptrdiff_t at = planes_index(&planes.result, x, y);
            if (!vec_any(vec_load(planes.result.confidence + at) > 0))
                continue;
            const RefitRect lanes = rect_intersect((RefitRect){x, y, LANES, 1}, tile);
            DensePixels *pixels = &pair[started];
            pixels->result_at = at;
            pixels->knots.at = planes_index(&planes.input, x, y);
            pixels->knots.complete =
                planes.certain &&
                rect_contains(plan->input->rect, rect_grow(lanes, plan->windows[0].radius));
            pixels_start(plan, &model, pixels);
            if (!paired)
                pixels_finish(worker->job, &model, pixels, &planes.result);
            else if (started)
                pixels_finish_pair(&model, pair, &planes.result);
            started = paired && !started;
        }
    }
    if (started)
        pixels_finish(worker->job, &model, &pair[0], &planes.result);
    result_write(plan, &planes.result, tile);
}
