/* Welch's method, under Hann's window against leakage. */
#include <string.h>

#include "filters/descreen/measure.h"
#include "image/scale.h"
#include "numeric/fft.h"
#include "numeric/quantile.h"
#include "simd/quad.h"

enum {
    SIDE = REFIT_SPECTRUM_SIDE,
    /* The values of a window that stand for its range. */
    PROBES = 1024
};

/* The range runs from this quantile to 1 minus it, which leaves out outliers. */
static const double OUTLIERS = 0.002;
/* A picture within 0..1 that spans this much of it is taken to have that range. */
static const float ORDINARY_RANGE = 1 / 16.0f;

typedef struct {
    FftSquare square;
    float taper[2][SIDE], weight[PATTERN_BINS];
    float probes[PATTERN_MAX_WINDOWS * PROBES];
    size_t probe_count;
    float ends[2]; /* the least and the largest of all values */
} Periodogram;

typedef struct {
    float low, high;
} ValueRange;

static ValueRange range_of(float *values, size_t count)
{
    return (ValueRange){quantile(values, count, OUTLIERS), quantile(values, count, 1 - OUTLIERS)};
}

static void widen_ends(Periodogram *periodogram, const RefitBuffer *window)
{
    Quad low = quad_all(periodogram->ends[0]), high = quad_all(periodogram->ends[1]);
    const int channels = window->channels, depth = buffer_depth(window);
    for (size_t at = 0; at < rect_area(window->rect); at++)
        if (periodogram->weight[at] > 0) {
            const Quad value = quad_of_channels(window->pixels + at * depth, channels);
            low = quad_min(low, value);
            high = quad_max(high, value);
        }
    for (int c = 0; c < channels; c++) {
        periodogram->ends[0] = float_min(periodogram->ends[0], low[c]);
        periodogram->ends[1] = float_max(periodogram->ends[1], high[c]);
    }
}

/* Sets the weights, and gives the range beyond which a value would only whiten the spectrum. */
static bool weigh_window(Periodogram *periodogram, const RefitBuffer *window, ValueRange *range)
{
    const int width = window->rect.width, depth = buffer_depth(window);
    const size_t area = rect_area(window->rect);
    for (int y = 0, at = 0; y < window->rect.height; y++)
        for (int x = 0; x < width; x++, at++)
            periodogram->weight[at] =
                periodogram->taper[0][x] * periodogram->taper[1][y] *
                pixel_confidence(window->pixels + at * depth, window->channels, window->alpha);

    widen_ends(periodogram, window);

    float *probes = periodogram->probes + periodogram->probe_count;
    size_t count = 0;
    for (size_t i = 0; i < PROBES; i++) {
        /* Steps of the golden ratio fall in with no period. */
        const size_t at = (size_t)((uint64_t)(uint32_t)(i * 2654435769U) * area >> 32);
        if (periodogram->weight[at] > 0)
            probes[count++] = window->pixels[at * depth + i % window->channels];
    }
    if (count == 0)
        return false;
    periodogram->probe_count += count;
    const ValueRange usual = range_of(probes, count);
    *range = (ValueRange){2 * usual.low - usual.high, 2 * usual.high - usual.low};
    return true;
}

/* Into the real or the imaginary parts, without its mean. */
static void taper_channel(Periodogram *periodogram, const RefitBuffer *window, int channel,
                          ValueRange range)
{
    const int width = window->rect.width, height = window->rect.height;
    const int depth = buffer_depth(window);
    double sum = 0, weights = 0;
    for (int y = 0, at = 0; y < height; y++)
        for (int x = 0; x < width; x++, at++) {
            kiss_fft_cpx *to = &periodogram->square.values[y * periodogram->square.stride + x];
            /* This also turns a NaN, whose weight is 0, into a number. */
            float value = window->pixels[at * depth + channel];
            value = value > range.low ? value : range.low;
            value = value < range.high ? value : range.high;
            *(channel % 2 ? &to->i : &to->r) = value;
            sum += periodogram->weight[at] * value;
            weights += periodogram->weight[at];
        }
    const float mean = sum / weights;
    for (int y = 0, at = 0; y < height; y++)
        for (int x = 0; x < width; x++, at++) {
            kiss_fft_cpx *to = &periodogram->square.values[y * periodogram->square.stride + x];
            float *value = channel % 2 ? &to->i : &to->r;
            *value = (*value - mean) * periodogram->weight[at];
        }
}

/* Two channels went through as one complex picture. The sum of their powers is the mean of that
 * picture's at f and at -f. It comes transposed. */
static void finish(double *power, double scale)
{
    for (int at = 0; at < PATTERN_BINS; at++) {
        const int opposite = (SIDE - at / SIDE) % SIDE * SIDE + (SIDE - at % SIDE) % SIDE;
        if (at <= opposite)
            power[at] = power[opposite] = (power[at] + power[opposite]) / 2 * scale;
    }
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < y; x++) {
            const double other = power[x * SIDE + y];
            power[x * SIDE + y] = power[y * SIDE + x];
            power[y * SIDE + x] = other;
        }
}

/* Returns the unit of the values, and sets the range in that. */
static float settle_range(Periodogram *periodogram, RefitPattern *pattern)
{
    if (periodogram->probe_count == 0)
        return 1;
    const Samples seen = {
        .piece = {{periodogram->probes, 0, {0, 0, (int)periodogram->probe_count, 1}, 1, false},
                  {periodogram->ends, 0, {0, 0, 2, 1}, 1, false}},
        .count = 2};
    const float unit = scale_unit_of(&seen);
    scale_samples_in((ValueScale){0, unit}, &seen);
    const ValueRange range = range_of(periodogram->probes, periodogram->probe_count);
    const double span = (double)range.high - range.low;
    if (span >= PATTERN_LEAST_RANGE && (range.low < 0 || range.high > 1 || span < ORDINARY_RANGE)) {
        pattern->darkest = range.low;
        pattern->brightest = range.high;
    }
    return unit;
}

static RefitStatus sum_windows(Job *job, Periodogram *periodogram, PatternWindows *windows,
                               double *power)
{
    const RefitBuffer *window = &windows->buffer;
    const int sides[2] = {window->rect.width, window->rect.height};
    for (int axis = 0; axis < 2; axis++)
        for (int i = 0; i < sides[axis]; i++)
            periodogram->taper[axis][i] = (1 - cos(FREQUENCY_TURN * (i + 0.5) / sides[axis])) / 2;
    periodogram->ends[0] = INFINITY;
    periodogram->ends[1] = -INFINITY;
    for (int i = 0; i < windows->count; i++) {
        job->fraction = (double)i / windows->count;
        TRY(pattern_read_window(job, windows, i));
        ValueRange range;
        if (!weigh_window(periodogram, window, &range))
            continue;
        for (int c = 0; c < window->channels; c += 2) {
            fft_square_clear(&periodogram->square);
            taper_channel(periodogram, window, c, range);
            if (c + 1 < window->channels)
                taper_channel(periodogram, window, c + 1, range);
            fft_square_add_power(&periodogram->square, sides[1], power);
        }
    }
    finish(power, 1.0 / windows->count / sides[0] / sides[1]);
    return REFIT_OK;
}

RefitStatus pattern_periodogram(Job *job, PatternWindows *windows, RefitPattern *pattern,
                                double *power, float *unit)
{
    Arena arena = {.job = job};
    Periodogram *periodogram = arena_new(&arena, 1, sizeof *periodogram);
    if (periodogram && fft_square_new(&arena, SIDE, &periodogram->square) == REFIT_OK &&
        sum_windows(job, periodogram, windows, power) == REFIT_OK)
        *unit = settle_range(periodogram, pattern);
    arena_free(&arena);
    return job->status;
}
