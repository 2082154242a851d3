#include "filters/denoise/pyramid.h"

#include <math.h>
#include <string.h>

#include "image/reduce.h"

void pyramid_reduce(Worker *worker, const void *context, RefitRect band)
{
    const PyramidStep *step = context;
    const DenoiseField *fine = &step->fine->field, *coarse = &step->coarse->field;
    const int channels = fine->plan->channels;
    KERNEL_PICK(field_kernels, worker->job->isa)
        ->load(coarse, &(RefitBuffer){0}, band.y, band.y + band.height);
    const RefitRect cells = rect_intersect(band, step->coarse->held);
    for (int y = cells.y; y < cells.y + cells.height; y++) {
        const ptrdiff_t at = planes_index(&coarse->noisy, cells.x, y);
        for (int c = 0; c < channels; c++) {
            reduce_row(&fine->noisy, fine->noisy.value[c], (RefitRect){cells.x, y, cells.width, 1},
                       2, coarse->noisy.value[c] + at);
            memcpy(coarse->guide[c] + at, coarse->noisy.value[c] + at, cells.width * sizeof(float));
        }
        reduce_row(&fine->noisy, fine->variance, (RefitRect){cells.x, y, cells.width, 1}, 1,
                   coarse->variance + at);
        reduce_row(&fine->noisy, fine->noisy.confidence, (RefitRect){cells.x, y, cells.width, 1}, 1,
                   coarse->noisy.confidence + at);
    }
}

void pyramid_compare(Worker *worker, const void *context, RefitRect band)
{
    const PyramidStep *step = context;
    const DenoiseField *fine = &step->fine->field, *coarse = &step->coarse->field;
    (void)worker;
    for (int y = band.y; y < band.y + band.height; y++) {
        const ptrdiff_t at = planes_index(&coarse->noisy, band.x, y);
        const float *covered = step->coarse->covered + at;
        for (int c = 0; c < fine->plan->channels; c++) {
            float *means = coarse->found.value[c] + at, *estimate = coarse->guide[c] + at;
            const float share = fine->plan->recipe.coarse_share[plan_component(c)];
            reduce_row(&fine->noisy, fine->guide[c], (RefitRect){band.x, y, band.width, 1}, 1,
                       means);
            for (int x = 0; x < band.width; x++)
                estimate[x] = share * covered[x] * (estimate[x] / 2 - means[x]);
        }
    }
}

/* A blur of three cells and then linear interpolation, as weights on the cells from two before a
 * pixel's own to one after it. An odd pixel has them mirrored. */
typedef struct {
    float on[4];
} PyramidTaps;

static float apply_taps(const PyramidTaps *taps, const float *cell, ptrdiff_t step)
{
    return taps->on[0] * cell[-2 * step] + taps->on[1] * cell[-step] + taps->on[2] * cell[0] +
           taps->on[3] * cell[step];
}

void pyramid_merge(Worker *worker, const void *context, RefitRect band)
{
    const PyramidStep *step = context;
    const DenoiseField *fine = &step->fine->field, *coarse = &step->coarse->field;
    const RefitRect cells = rect_cells(band, 2);
    const int width = cells.width + 2 * PYRAMID_MARGIN;
    float *row = worker_scratch(worker, 3 * (size_t)width, sizeof(float));
    if (!row)
        return;
    float *pixels = row + width;
    for (int c = 0; c < fine->plan->channels; c++) {
        const float side = fine->plan->recipe.blur[plan_component(c)], middle = 1 - 2 * side;
        const PyramidTaps taps = {
            {side / 4, middle / 4 + side * 3 / 4, side / 4 + middle * 3 / 4, side * 3 / 4}};
        for (int y = band.y; y < band.y + band.height; y++) {
            const float *added =
                coarse->guide[c] +
                planes_index(&coarse->noisy, cells.x - PYRAMID_MARGIN, floor_divide(y, 2));
            const ptrdiff_t down = y & 1 ? -coarse->noisy.stride : coarse->noisy.stride;
            for (int x = 0; x < width; x++)
                row[x] = apply_taps(&taps, added + x, down);
            for (ptrdiff_t x = 0; x < cells.width; x++) {
                pixels[2 * x] = apply_taps(&taps, row + PYRAMID_MARGIN + x, 1);
                pixels[2 * x + 1] = apply_taps(&taps, row + PYRAMID_MARGIN + x, -1);
            }
            float *estimate = fine->guide[c] + planes_index(&fine->noisy, band.x, y);
            for (int x = 0; x < band.width; x++)
                estimate[x] += pixels[x + (band.x & 1)];
        }
    }
}
