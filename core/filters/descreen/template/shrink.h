/* DescreenShrink. The windows of a vector lie a cell apart. */
#pragma once

#include "filters/descreen/steps.h"
#include "image/opponent.h"
#include "numeric/template/dct.h"
#include "simd/vector.h"

typedef struct {
    const DescreenShrink *shrink;
    int top;             /* of the task's pixels */
    Vec *windows;        /* one for each channel */
    Vec *turned, *power; /* a window each */
    float *sums;         /* for each channel the task's runs, with one more cell */
    int stride;          /* of those runs */
    Opponent opponent;
    const float *forward;  /* as from dct_half_basis */
    const float *backward; /* the same, with the taper */
} ShrinkTask;

/* Both transform the rows, and write them as columns. */
INLINE void forward_rows(int side, const float *basis, const Vec *from, Vec *to)
{
    for (int row = 0; row < side; row++)
        dct_forward(side, basis, from + row * side, 1, to + row, side);
}

INLINE void backward_rows(int side, const float *basis, const Vec *from, Vec *to)
{
    for (int row = 0; row < side; row++)
        dct_backward(side, basis, from + row * side, to + row, side);
}

INLINE Vec mixed(Vec before, Vec own, Vec after)
{
    return vec_fma(before + after, vec_all(SHRINK_NEIGHBOUR), own * (1 - 2 * SHRINK_NEIGHBOUR));
}

INLINE void attenuate(int side, const ShrinkTask *task, Vec *window, Vec noise)
{
    Vec *power = task->power;
    for (int row = 0; row < side * side; row += side) {
        Vec own = window[row] * window[row], before = own;
        for (int i = 0; i < side; i++) {
            const Vec next = window[row + int_min(i + 1, side - 1)], after = next * next;
            power[row + i] = mixed(before, own, after);
            before = own;
            own = after;
        }
    }
    for (int at = 1; at < side * side; at++) {
        const Vec signal = mixed(power[at < side ? at : at - side], power[at],
                                 power[at + side < side * side ? at + side : at]);
        const Vec level =
            vec_fma(noise, vec_all(task->shrink->colouring[at]), vec_all(SHRINK_FLOOR));
        window[at] *= signal * signal / vec_fma(signal, signal, level * level);
    }
}

INLINE void filter_with(int side, const ShrinkTask *task, Vec *window, Vec noise)
{
    forward_rows(side, task->forward, window, task->turned);
    forward_rows(side, task->forward, task->turned, window);
    attenuate(side, task, window, noise);
    backward_rows(side, task->backward, window, task->turned);
    backward_rows(side, task->backward, task->turned, window);
}

NOINLINE void filter_window(const ShrinkTask *task, Vec *window, Vec noise)
{
    if (task->shrink->side == DCT_CHAINS)
        filter_with(DCT_CHAINS, task, window, noise);
    else
        filter_with(task->shrink->side, task, window, noise);
}

/* The window's corner is `left` pixels into its cell. In the last active column it may reach out of
 * the cell, to numbers that have no meaning; so have then that column's results. */
INLINE void shrink_windows(int channels, const ShrinkTask *task, int column, int left, int top)
{
    const DescreenShrink *shrink = task->shrink;
    const Sheet *sheet = shrink->sheet;
    const int side = shrink->side, area = side * side, cell = sheet->cell;
    Vec noise[2] = {0};
    for (int x = 0; x < side; x++) {
        const int next = left + x >= cell;
        size_t at = sheet_run(sheet, left + x - next * cell, top) + sheet->active.x + column + next;
        for (int y = 0; y < side; y++, at += sheet_run(sheet, 0, 1)) {
            UNROLL
            for (int k = 0; k < channels; k++) {
                Vec sum = {0};
                UNROLL
                for (int c = 0; c < channels; c++)
                    sum = vec_fma(vec_load(shrink->from[c] + at), vec_all(task->opponent.row[k][c]),
                                  sum);
                task->windows[k * area + y * side + x] = sum;
                if (k < 2)
                    noise[k] += vec_load(shrink->noise[k] + at);
            }
        }
    }
    for (int k = 0; k < channels; k++)
        filter_window(task, task->windows + k * area, k ? SHRINK_CHROMA * noise[1] : noise[0]);
    for (int y = int_max(0, task->top - top); y < int_min(side, task->top + cell - top); y++)
        for (int x = 0; x < side; x++) {
            const int next = left + x >= cell;
            const int run = (top + y - task->top) * cell + left + x - next * cell;
            UNROLL
            for (int c = 0; c < channels; c++) {
                float *to = task->sums + (c * cell * cell + run) * task->stride + column + next;
                Vec sum = vec_load(to);
                UNROLL
                for (int k = 0; k < channels; k++)
                    sum = vec_fma(task->windows[k * area + y * side + x],
                                  vec_all(task->opponent.row[k][c]), sum);
                vec_store(to, sum);
            }
        }
}

static void fill_matrices(int side, float *forward, float *backward)
{
    for (int position = 0; position < side / 2; position++) {
        const double taper = shrink_taper(side, position);
        for (int frequency = 0; frequency < side; frequency++) {
            const double cosine = dct_cosine(side, frequency, position);
            forward[position * side + frequency] = cosine;
            backward[position * side + frequency] = cosine * taper;
        }
    }
}

static void shrink_row(Worker *worker, const void *context, size_t index)
{
    const DescreenShrink *shrink = context;
    const Sheet *sheet = shrink->sheet;
    const RefitRect active = sheet->active;
    const int side = shrink->side, area = side * side, cell = sheet->cell;
    const int channels = shrink->channels, stride = active.width + 1;
    const size_t vectors = (channels + 2) * area, sums = (size_t)channels * cell * cell * stride;
    Scratch scratch = scratch_of_worker(worker, vectors * LANES + 2 * area + sums);
    if (!scratch.block)
        return;
    ShrinkTask task = {.shrink = shrink,
                       .top = (active.y + (int)index) * cell,
                       .stride = stride,
                       .opponent = opponent_for(channels)};
    task.turned = scratch_take(&scratch, area, sizeof(Vec));
    task.power = scratch_take(&scratch, area, sizeof(Vec));
    task.windows = scratch_take(&scratch, channels * area, sizeof(Vec));
    float *matrices = scratch_take_floats(&scratch, 2 * area);
    task.forward = matrices;
    task.backward = matrices + area;
    task.sums = scratch_take_floats(&scratch, sums);
    fill_matrices(side, matrices, matrices + area);
    memset(task.sums, 0, sums * sizeof(float));

    const int first = int_max(task.top - side / 2, active.y * cell);
    const int last = int_min(task.top + cell - side / 2, (active.y + active.height) * cell - side);
    for (int top = first; top <= last; top += side / 2)
        for (int left = 0; left < cell; left += side / 2)
            for (int column = 0; column < active.width; column += LANES)
                FOR_CHANNELS(channels, shrink_windows, &task, column, left, top);
    for (int c = 0; c < channels; c++)
        for (int run = 0; run < cell * cell; run++)
            memcpy(shrink->to[c] + sheet_run(sheet, run, task.top) + active.x,
                   task.sums + (c * cell * cell + run) * stride, active.width * sizeof(float));
}
