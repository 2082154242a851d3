/* Modulation. A carrier's phase is bilinear within a cell, so the carrier is a point on the unit
 * circle that turns by a constant angle from pixel to pixel, and takes no sine. */
#pragma once

#include "filters/descreen/steps.h"
#include "simd/vector.h"

typedef struct {
    Vec cosine, sine;
} Phasor;

INLINE Phasor phasor_times(Phasor a, Phasor b)
{
    return (Phasor){vec_fma(a.cosine, b.cosine, -(a.sine * b.sine)),
                    vec_fma(a.cosine, b.sine, a.sine * b.cosine)};
}

/* To within half a turn of 0. */
INLINE Vec turns_wrapped(Vec turns)
{
    const float rounder = 0x1.8p23f;
    return turns - ((turns + rounder) - rounder);
}

/* Taylor's series at half the angle. */
INLINE Phasor phasor_of(Vec turns)
{
    const Vec angle = turns_wrapped(turns) * (float)(FREQUENCY_TURN / 2), square = angle * angle;
    Vec cosine = vec_all(1), sine = vec_all(1);
    UNROLL
    for (int n = 12; n > 0; n -= 2) {
        cosine = vec_fma(cosine * square, vec_all(-1.0f / (n * (n - 1))), vec_all(1));
        sine = vec_fma(sine * square, vec_all(-1.0f / (n * (n + 1))), vec_all(1));
    }
    const Phasor half = {cosine, sine * angle};
    return phasor_times(half, half);
}

/* The carrier at the start of a row, and how it turns along the row. */
typedef struct {
    Phasor start, along;
    Phasor down, twist; /* how those two turn from row to row */
} CarrierWalk;

NOINLINE CarrierWalk walk_from(const Modulation *modulation, int index, size_t node)
{
    const Carrier *carrier = &modulation->carriers[index];
    const int cell = modulation->sheet->cell;
    const size_t below = sheet_node(modulation->sheet, 0, 1);
    Vec start = {0}, along = {0}, down = {0}, twist = {0};
    for (int i = 0; i < 2; i++) {
        const float multiple = carrier->multiple[i], spread = 1.0f / cell;
        if (multiple == 0)
            continue;
        const Fundamental *fundamental = &modulation->fundamentals[carrier->fundamental[i]];
        const RefitFrequency f = fundamental->frequency;
        const float *phase = fundamental->phase + node;
        const Vec own = vec_load(phase), right = vec_load(phase + 1) - own;
        const Vec lower = vec_load(phase + below);
        start += multiple * own;
        along += multiple * ((float)f.x + spread * turns_wrapped(right - (float)(f.x * cell)));
        down += multiple * ((float)f.y + spread * turns_wrapped(lower - own - (float)(f.y * cell)));
        twist +=
            multiple * spread * spread * turns_wrapped(vec_load(phase + below + 1) - lower - right);
    }
    return (CarrierWalk){phasor_of(start), phasor_of(along), phasor_of(down), phasor_of(twist)};
}

/* Writes the carrier along a row, and goes on to the next. Each value is twice the cosine of the
 * turn times the last, less the one before. Beside the sums, this would not fit the registers. */
INLINE void walk_row(CarrierWalk *walk, int cell, Phasor *row)
{
    const Vec factor = 2 * walk->along.cosine;
    Phasor even = walk->start, odd = phasor_times(walk->start, walk->along);
    for (int x = 0; x < cell; x += 2) {
        row[x] = even;
        row[x + 1] = odd;
        even = (Phasor){vec_fma(factor, odd.cosine, -even.cosine),
                        vec_fma(factor, odd.sine, -even.sine)};
        odd = (Phasor){vec_fma(factor, even.cosine, -odd.cosine),
                       vec_fma(factor, even.sine, -odd.sine)};
    }
    walk->start = phasor_times(walk->start, walk->down);
    walk->along = phasor_times(walk->along, walk->twist);
}

INLINE void add_to(float *to, Vec v)
{
    vec_store(to, vec_load(to) + v);
}

/* Packs the signal times each power of the tone. */
INLINE void pack_cells(int powers, const Modulation *modulation, int column, int row, Vec *packed)
{
    const Sheet *sheet = modulation->sheet;
    for (int run = 0; run < sheet->cell * sheet->cell; run++) {
        const size_t at = sheet_run(sheet, run, row * sheet->cell) + column;
        Vec product = *packed++ = vec_load(modulation->signal + at);
        UNROLL
        for (int power = 1; power < powers; power++)
            *packed++ = product =
                modulation->tone ? product * vec_clamp(vec_load(modulation->tone + at), -1, 1)
                                 : vec_load(modulation->signal + power * sheet->plane_floats + at);
    }
}

INLINE void demodulate_cells(int powers, const Modulation *modulation, int index, size_t node,
                             const Vec *packed)
{
    const int cell = modulation->sheet->cell;
    const float spread = 1.0f / cell;
    CarrierWalk walk = walk_from(modulation, index, node);
    /* The sum of a running sum weighs the pixels by a falling ramp, which saves the products. */
    Vec all[2 * CARRIER_POWERS] = {0}, left[2 * CARRIER_POWERS] = {0};
    Vec upper[2 * CARRIER_POWERS] = {0}, upper_left[2 * CARRIER_POWERS] = {0};
    for (int y = 0; y < cell; y++) {
        Phasor carrier[SHEET_MAX_CELL];
        walk_row(&walk, cell, carrier);
        Vec sum[2 * CARRIER_POWERS] = {0}, ramp[2 * CARRIER_POWERS] = {0};
        for (int x = 0; x < cell; x++, packed += powers) {
            UNROLL
            for (int i = 0; i < 2 * powers; i++) {
                sum[i] =
                    vec_fma(packed[i / 2], i % 2 ? carrier[x].sine : carrier[x].cosine, sum[i]);
                ramp[i] += sum[i];
            }
        }
        UNROLL
        for (int i = 0; i < 2 * powers; i++) {
            upper[i] += all[i] += sum[i];
            upper_left[i] += left[i] += ramp[i] * spread;
        }
    }
    const size_t below = sheet_node(modulation->sheet, 0, 1);
    for (int i = 0; i < 2 * powers; i++) {
        const size_t at = modulation_grid(modulation, index, i / 2, i % 2) + node;
        const Vec top = upper[i] * spread, top_left = upper_left[i] * spread;
        add_to(modulation->grids + at, top_left);
        add_to(modulation->grids + at + 1, top - top_left);
        add_to(modulation->spare + at + below, left[i] - top_left);
        add_to(modulation->spare + at + below + 1, (all[i] - top) - (left[i] - top_left));
    }
}

INLINE void demodulate_with(int powers, const Modulation *modulation, int row, Vec *packed)
{
    const Sheet *sheet = modulation->sheet;
    const RefitRect active = sheet->active;
    for (int grid = 0; grid < modulation->count * powers * 2; grid++) {
        const size_t at = grid * sheet->grid_floats, bytes = (active.width + 1) * sizeof(float);
        memset(modulation->grids + at + sheet_node(sheet, active.x, row), 0, bytes);
        memset(modulation->spare + at + sheet_node(sheet, active.x, row + 1), 0, bytes);
    }
    for (int column = active.x; column < active.x + active.width; column += LANES) {
        pack_cells(powers, modulation, column, row, packed);
        for (int index = 0; index < modulation->count; index++)
            demodulate_cells(powers, modulation, index, sheet_node(sheet, column, row), packed);
    }
}

INLINE void modulate_cells(int powers, const Modulation *modulation, int index, size_t node,
                           Vec *packed)
{
    const int cell = modulation->sheet->cell;
    const float spread = 1.0f / cell;
    const size_t below = sheet_node(modulation->sheet, 0, 1);
    Vec start[2 * CARRIER_POWERS], along[2 * CARRIER_POWERS];
    Vec down[2 * CARRIER_POWERS], twist[2 * CARRIER_POWERS];
    for (int i = 0; i < 2 * powers; i++) {
        const float *grid =
            modulation->grids + modulation_grid(modulation, index, i / 2, i % 2) + node;
        start[i] = vec_load(grid);
        along[i] = (vec_load(grid + 1) - start[i]) * spread;
        down[i] = (vec_load(grid + below) - start[i]) * spread;
        twist[i] =
            ((vec_load(grid + below + 1) - vec_load(grid + below)) * spread - along[i]) * spread;
    }
    CarrierWalk walk = walk_from(modulation, index, node);
    for (int y = 0; y < cell; y++) {
        Phasor carrier[SHEET_MAX_CELL];
        walk_row(&walk, cell, carrier);
        Vec amplitude[2 * CARRIER_POWERS];
        UNROLL
        for (int i = 0; i < 2 * powers; i++)
            amplitude[i] = start[i];
        for (int x = 0; x < cell; x++, packed += powers) {
            UNROLL
            for (int i = 0; i < powers; i++)
                packed[i] = vec_fma(amplitude[2 * i], carrier[x].cosine,
                                    vec_fma(amplitude[2 * i + 1], carrier[x].sine, packed[i]));
            UNROLL
            for (int i = 0; i < 2 * powers; i++)
                amplitude[i] += along[i];
        }
        UNROLL
        for (int i = 0; i < 2 * powers; i++) {
            start[i] += down[i];
            along[i] += twist[i];
        }
    }
}

INLINE void modulate_with(int powers, const Modulation *modulation, int row, Vec *packed)
{
    const Sheet *sheet = modulation->sheet;
    const RefitRect active = sheet->active;
    const int pixels = sheet->cell * sheet->cell;
    for (int column = active.x; column < active.x + active.width; column += LANES) {
        memset(packed, 0, sizeof *packed * pixels * powers);
        for (int index = 0; index < modulation->count; index++)
            modulate_cells(powers, modulation, index, sheet_node(sheet, column, row), packed);
        for (int power = 0; power < powers; power++) {
            float *plane = modulation->planes + power * sheet->plane_floats + column;
            for (int run = 0; run < pixels; run++)
                vec_store(plane + sheet_run(sheet, run, row * sheet->cell),
                          packed[run * powers + power]);
        }
    }
}

static Vec *packed_cells(Worker *worker, const Modulation *modulation)
{
    const int cell = modulation->sheet->cell;
    return worker_scratch(worker, cell * cell * modulation->powers, sizeof(Vec));
}

static void demodulate_row(Worker *worker, const void *context, size_t index)
{
    const Modulation *modulation = context;
    const int row = modulation->sheet->active.y + (int)index;
    Vec *packed = packed_cells(worker, modulation);
    if (packed && modulation->powers == 1)
        demodulate_with(1, modulation, row, packed);
    else if (packed)
        demodulate_with(CARRIER_POWERS, modulation, row, packed);
}

static void modulate_row(Worker *worker, const void *context, size_t index)
{
    const Modulation *modulation = context;
    const int row = modulation->sheet->active.y + (int)index;
    Vec *packed = packed_cells(worker, modulation);
    if (packed && modulation->powers == 1)
        modulate_with(1, modulation, row, packed);
    else if (packed)
        modulate_with(CARRIER_POWERS, modulation, row, packed);
}
