/* The planes that a tile's fits go to. A pixel whose confidence there is 0 keeps its input. */
#pragma once

#include "filters/mls/plan.h"
#include "image/planes.h"
#include "simd/vector.h"

/* Marks the pixels to compute by their alpha: a visible pixel gets a fit even if it is NaN. */
static void result_begin(const MlsPlan *plan, const Planes *result, RefitRect tile, bool certain)
{
    const RefitBuffer *input = plan->input;
    for (int y = tile.y; y < tile.y + result->rect.height; y++) {
        float *wanted = result->confidence + planes_index(result, tile.x, y);
        const int width = y < tile.y + tile.height ? tile.width : 0;
        for (int x = 0; x < tile.width; x += LANES)
            vec_store(wanted + x, vec_select(vec_lanes() < width - x, vec_all(1), vec_all(0)));
        for (int x = 0; x < width && input->alpha && !certain; x++)
            wanted[x] = alpha_confidence(buffer_at(input, tile.x + x, y)[input->channels]);
    }
}

INLINE VecInt vec_is_finite(Vec v)
{
    return vec_abs(v) < INFINITY;
}

/* Stores one channel of a row of fits. A window without knots has given NaN. */
INLINE void result_put(const Planes *result, int channel, ptrdiff_t at, Vec value)
{
    const Vec wanted = vec_load(result->confidence + at);
    vec_store(result->value[channel] + at, value);
    vec_store(result->confidence + at, vec_select(vec_is_finite(value), wanted, vec_all(0)));
}

static void result_write(const MlsPlan *plan, const Planes *result, RefitRect tile)
{
    const RefitBuffer output = buffer_crop(plan->output, tile);
    KERNEL(planes_kernels).store(result, 1, plan->input, &output);
    for (int y = tile.y; y < tile.y + tile.height && plan->fit.result_term > 0; y++)
        for (int x = tile.x; x < tile.x + tile.width; x++)
            if (result->confidence[planes_index(result, x, y)] == 0)
                mls_pass_over(plan, buffer_at(&output, x, y));
}

/* A tile's input with its margin, and its result. Both are padded to whole vectors and blocks. */
typedef struct {
    Planes input, result;
    bool certain; /* every pixel of the image in `input` has confidence 1 */
    void *spare;  /* the caller's share of the scratch memory */
} MlsTilePlanes;

static bool tile_planes_load(Worker *worker, const MlsPlan *plan, RefitRect tile, int radius,
                             size_t spare_bytes, MlsTilePlanes *planes)
{
    const int channels = plan->input->channels, pad = round_up(radius, LANES);
    const RefitRect whole = {tile.x, tile.y, round_up(tile.width, LANES),
                             round_up(tile.height, MLS_BLOCK_HEIGHT)};
    const RefitRect padded = {whole.x - pad, whole.y - radius, whole.width + 2 * pad,
                              whole.height + 2 * radius};
    const size_t floats = planes_floats(padded, channels) + planes_floats(whole, channels);
    Scratch scratch = scratch_of_worker(worker, floats + scratch_floats_for(spare_bytes, 1));
    if (!scratch.block)
        return false;
    planes->input = planes_take(&scratch, padded, channels);
    planes->result = planes_take(&scratch, whole, channels);
    planes->spare = scratch_take(&scratch, spare_bytes, 1);

    const RefitBuffer needed =
        buffer_crop(plan->input, rect_intersect(rect_grow(tile, radius), plan->input->rect));
    planes->certain = KERNEL(planes_kernels).load(&planes->input, &needed, 1);
    result_begin(plan, &planes->result, tile, planes->certain);
    return true;
}
