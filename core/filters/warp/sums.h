/* The weighted sums over one footprint, in float. Neighbouring pixels read from unrelated places,
 * so the lanes are the channels or the samples of one pixel, straight from the caller's rows. */
#pragma once

#include "filters/warp/sample.h"
#include "image/resample/weights.h"
#include "simd/vector.h"

/* Constants of the template. */
typedef struct {
    int channels;
    bool alpha;
    bool weighs; /* by alpha; if not, the sums hold only if all samples turn out to be opaque */
    bool clamps; /* the footprint may cross the image's edge */
    bool linear; /* a draft */
} WarpSumKind;

typedef struct {
    const float *pixels;
    ptrdiff_t first, stride; /* the image's first pixel is pixels[first], if the input has it */
    int width, height;
} WarpGrid;

/* A fraction of a pixel to the right of and below pixel (x, y). */
typedef struct {
    int x, y;
    float right, below;
} WarpPlace;

/* Each is still to be summed over its lanes, but for the colour of more than one channel. */
typedef struct {
    Quad colour, weight;
    Quad alpha, size; /* the sums of w a and of |w a| */
    Quad least;       /* without weighing, of each channel */
} WarpSums;

INLINE const float *grid_at(WarpSumKind kind, const WarpGrid *grid, int x, int y)
{
    if (kind.clamps) {
        x = int_min(int_max(x, 0), grid->width - 1);
        y = int_min(int_max(y, 0), grid->height - 1);
    }
    return grid->pixels +
           (grid->first + y * grid->stride + (ptrdiff_t)x * (kind.channels + kind.alpha));
}

INLINE Quad tap_colour(WarpSumKind kind, const float *pixel)
{
    if (!kind.clamps || kind.channels + kind.alpha >= 4)
        return quad_load(pixel);
    return (Quad){pixel[0], pixel[1], kind.channels > 2 ? pixel[2] : 0, 0};
}

INLINE Quad tap_channel(const float *const tap[4], int c)
{
    return (Quad){tap[0][c], tap[1][c], tap[2][c], tap[3][c]};
}

/* The colour of four pixels. The other sums take the weights times `of_row`. */
INLINE Quad sum_taps(WarpSumKind kind, const float *const tap[4], Quad weights, Quad of_row,
                     WarpSums *sums)
{
    sums->weight += weights * of_row;
    if (kind.weighs) {
        weights *= quad_min(quad_max(tap_channel(tap, kind.channels), quad_all(0)), quad_all(1));
        sums->alpha += weights * of_row;
        sums->size += quad_abs(weights * of_row);
    } else if (kind.alpha) {
        sums->least =
            quad_min(quad_min(quad_min(tap_colour(kind, tap[0]), tap_colour(kind, tap[1])),
                              quad_min(tap_colour(kind, tap[2]), tap_colour(kind, tap[3]))),
                     sums->least);
    }
    if (kind.channels == 1)
        return weights * (!kind.alpha && !kind.clamps && !kind.linear ? quad_load(tap[0])
                                                                      : tap_channel(tap, 0));
    Quad colour = weights[0] * tap_colour(kind, tap[0]);
    UNROLL
    for (int i = 1; i < 4; i++)
        colour = quad_fma(quad_all(weights[i]), tap_colour(kind, tap[i]), colour);
    return colour;
}

/* Of pixels x to x + 3 of row y, where the first is at `from`. */
INLINE Quad sum_four(WarpSumKind kind, const WarpGrid *grid, const float *from, int x, int y,
                     Quad weights, Quad of_row, WarpSums *sums)
{
    const float *tap[4];
    UNROLL
    for (int i = 0; i < 4; i++)
        tap[i] =
            kind.clamps ? grid_at(kind, grid, x + i, y) : from + i * (kind.channels + kind.alpha);
    return sum_taps(kind, tap, weights, of_row, sums);
}

INLINE WarpSums sum_linear(WarpSumKind kind, const WarpGrid *grid, WarpPlace place)
{
    const float *first = grid_at(kind, grid, place.x, place.y), *tap[4];
    UNROLL
    for (int i = 0; i < 4; i++)
        tap[i] = kind.clamps ? grid_at(kind, grid, place.x + i % 2, place.y + i / 2)
                             : first + i % 2 * (kind.channels + kind.alpha) + i / 2 * grid->stride;
    const Quad across = quad_fma(quad_all(place.right), (Quad){-1, 1, -1, 1}, (Quad){1, 0, 1, 0});
    const Quad down = quad_fma(quad_all(place.below), (Quad){-1, -1, 1, 1}, (Quad){1, 1, 0, 0});
    WarpSums sums = {.least = quad_all(1)};
    sums.colour = sum_taps(kind, tap, across * down, quad_all(1), &sums);
    return sums;
}

INLINE Quad cubic_of_fraction(float t)
{
    Quad weights = {0};
    UNROLL
    for (int power = 3; power >= 0; power--) {
        const Quad term = {resample_cubic_terms[0][power], resample_cubic_terms[1][power],
                           resample_cubic_terms[2][power], resample_cubic_terms[3][power]};
        weights = power == 3 ? term : quad_fma(weights, quad_all(t), term);
    }
    return weights;
}

INLINE WarpSums sum_plain(WarpSumKind kind, const WarpGrid *grid, WarpPlace place)
{
    const Quad across = cubic_of_fraction(place.right), down = cubic_of_fraction(place.below);
    const float *first = grid_at(kind, grid, place.x - 1, place.y - 1);
    WarpSums sums = {.least = quad_all(1)};
    UNROLL
    for (int j = 0; j < 4; j++) {
        const Quad of_row = quad_all(down[j]);
        const Quad row = sum_four(kind, grid, kind.clamps ? first : first + j * grid->stride,
                                  place.x - 1, place.y - 1 + j, across, of_row, &sums);
        sums.colour = j == 0 ? row * of_row : quad_fma(row, of_row, sums.colour);
    }
    return sums;
}

/* With u = 2 - d and v = 1 - d, each held at 0, the cubic is u^2 (u - 1) / 2 + v^2 (1 - 2 v).
 * That is resample_cubic without a branch. */
INLINE Vec cubic_of_distance(Vec distance)
{
    const Vec d = vec_abs(distance);
    const Vec u = vec_max(RESAMPLE_CUBIC_RADIUS - d, vec_all(0)), v = vec_max(1 - d, vec_all(0));
    return vec_fma(u * u, vec_fma(u, vec_all(0.5f), vec_all(-0.5f)),
                   v * v * vec_fma(v, vec_all(-2), vec_all(1)));
}

/* Adding this makes a conversion round down. */
#define WARP_SUM_BIAS (8 * WARP_MAX_SHRINK)

/* The cubic ends flat, so the last thousandth of a pixel has no weight to speak of. */
INLINE int taps_of(float stretch)
{
    return (int)(2 * RESAMPLE_CUBIC_RADIUS * stretch + 0.999f);
}

/* For LANES rows: their weights, where they begin, and the cubic's argument there. */
typedef struct {
    Vec weight, distance;
    VecInt left;
} WarpSumRows;

/* `columns` is a multiple of 4, and often a constant. */
INLINE WarpSums sum_footprint(WarpSumKind kind, const WarpGrid *grid, WarpPlace place,
                              WarpFootprint footprint, int columns)
{
    const float by_width = 1 / footprint.width, by_height = 1 / footprint.height;
    const int rows = taps_of(footprint.height);
    const int top = (int)(place.below - RESAMPLE_CUBIC_RADIUS * footprint.height + WARP_SUM_BIAS) -
                    (WARP_SUM_BIAS - 1);
    const Vec lanes = vec_from_int(vec_lanes()), steps = lanes * by_width;
    WarpSums sums = {.least = quad_all(1)};
    for (int done = 0; done < rows; done += LANES) {
        const Vec dy = lanes + (top + done - place.below);
        const Vec centre = vec_fma(dy, vec_all(footprint.shear), vec_all(place.right));
        const VecInt left =
            __builtin_convertvector(
                centre + (WARP_SUM_BIAS - RESAMPLE_CUBIC_RADIUS * footprint.width), VecInt) -
            (WARP_SUM_BIAS - 1);
        const WarpSumRows these = {cubic_of_distance(dy * by_height),
                                   (vec_from_int(left) - centre) * by_width, left + place.x};
        for (int j = 0; j < int_min(rows - done, LANES); j++) {
            const int x = these.left[j], y = place.y + top + done + j;
            const float *from = grid_at(kind, grid, x, y);
            Quad row = {0};
            for (int i = 0; i < columns; i += LANES) {
                const float distance = i ? these.distance[j] + i * by_width : these.distance[j];
                const Vec w = cubic_of_distance(steps + distance) * these.weight[j];
                UNROLL
                for (int k = 0; k < LANES; k += 4) {
                    if (i + k >= columns)
                        break;
                    const Quad four =
                        sum_four(kind, grid,
                                 kind.clamps ? from : from + (i + k) * (kind.channels + kind.alpha),
                                 x + i + k, y, (Quad){w[k], w[k + 1], w[k + 2], w[k + 3]},
                                 quad_all(1), &sums);
                    row = i + k ? row + four : four;
                }
            }
            sums.colour += row;
        }
    }
    return sums;
}

INLINE WarpSums sum_wide(WarpSumKind kind, const WarpGrid *grid, WarpPlace place,
                         WarpFootprint footprint)
{
    const int columns = round_up(taps_of(footprint.width), 4);
    return columns == 8 && !kind.clamps ? sum_footprint(kind, grid, place, footprint, 8)
                                        : sum_footprint(kind, grid, place, footprint, columns);
}
