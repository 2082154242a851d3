/* DescreenBlur: down the columns into a line, then along it. image/blur.h needs neighbours side by
 * side, which a sheet keeps a run apart, and would take the values and the weights in two passes.
 */
#pragma once

#include <stdlib.h>

#include "filters/descreen/steps.h"
#include "simd/vector.h"

/* So many runs advance side by side, as each alone is one chain of sums. */
#define BLUR_RUNS 4

/* The weighted values and the weights of one row. Each run has an empty cell at both ends. */
typedef struct {
    float *value, *weight;
    int stride;
} BlurLine;

INLINE void blur_down(const DescreenBlur *blur, const BlurLine *line, int y, int offset, int x)
{
    const Sheet *sheet = blur->sheet;
    const RefitRect active = sheet->active;
    const int first = int_max(y - blur->radius, active.y * sheet->cell);
    const int last = int_min(y + blur->radius, (active.y + active.height) * sheet->cell - 1);
    Vec value[BLUR_RUNS] = {0}, weight[BLUR_RUNS] = {0};
    for (int row = first; row <= last; row++) {
        const float tap = blur->taps[abs(row - y)];
        const size_t start = sheet_run(sheet, offset, row) + active.x + x;
        UNROLL
        for (int i = 0; i < BLUR_RUNS; i++) {
            const size_t at = start + (size_t)i * sheet->cells.width;
            const Vec share = vec_load(blur->weight + at) * tap;
            value[i] = vec_fma(share, vec_load(blur->from + at), value[i]);
            weight[i] += share;
        }
    }
    UNROLL
    for (int i = 0; i < BLUR_RUNS; i++) {
        vec_store(line->value + (offset + i) * line->stride + 1 + x, value[i]);
        vec_store(line->weight + (offset + i) * line->stride + 1 + x, weight[i]);
    }
}

/* `places` says where in the line the pixel lies that is so far right of a cell's first. */
INLINE void blur_along(const DescreenBlur *blur, const BlurLine *line, const int *places, int y,
                       int offset, int x)
{
    Vec value[BLUR_RUNS] = {0}, weight[BLUR_RUNS] = {0};
    for (int step = -blur->radius; step <= blur->radius; step++) {
        const Vec tap = vec_all(blur->taps[abs(step)]);
        UNROLL
        for (int i = 0; i < BLUR_RUNS; i++) {
            const int at = places[offset + i + step] + x;
            value[i] = vec_fma(tap, vec_load(line->value + at), value[i]);
            weight[i] = vec_fma(tap, vec_load(line->weight + at), weight[i]);
        }
    }
    UNROLL
    for (int i = 0; i < BLUR_RUNS; i++)
        vec_store(blur->to + sheet_run(blur->sheet, offset + i, y) + blur->sheet->active.x + x,
                  value[i] / (weight[i] + blur->floor));
}

static void blur_row(Worker *worker, const void *context, size_t index)
{
    const DescreenBlur *blur = context;
    const RefitRect active = blur->sheet->active;
    const int cell = blur->sheet->cell, stride = active.width + 2;
    float *memory = worker_scratch(worker, 2 * cell * stride, sizeof *memory);
    if (!memory)
        return;
    memset(memory, 0, sizeof *memory * 2 * cell * stride);
    const BlurLine line = {memory, memory + cell * stride, stride};
    int places[3 * SHEET_MAX_CELL];
    for (int i = 0; i < 3 * SHEET_MAX_CELL; i++)
        places[i] = i % cell * stride + i / cell;

    const int top = (active.y + (int)index) * cell;
    for (int y = top; y < top + cell; y++) {
        for (int offset = 0; offset < cell; offset += BLUR_RUNS)
            for (int x = 0; x < active.width; x += LANES)
                blur_down(blur, &line, y, offset, x);
        for (int offset = 0; offset < cell; offset += BLUR_RUNS)
            for (int x = 0; x < active.width; x += LANES)
                blur_along(blur, &line, places + cell, y, offset, x);
    }
}
