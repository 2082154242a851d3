/* Plain MLS on all pixels, at a cost that is linear in sigma.
 *
 * The weight is g(x) g(y) but for its rim, where column x ends at its own height. So each column
 * is summed once from the middle outwards, and the sums are kept at each height that some x
 * needs. A window then adds up one kept sum for each of its columns. */
#pragma once

#include "filters/mls/template/result.h"
#include "filters/mls/template/solve.h"

/* Kept sums are rows of scalars: for each height, first those of the gram and then of each channel.
 */
#define LINE_SUMS(degree, channels) (2 * (degree) + 1 + (channels) * ((degree) + 1))

typedef struct {
    const MlsWindow *window;
    const MlsPowers *powers; /* g(t) t^p */
    const Planes *planes;
    Scalar *sums;
    ptrdiff_t stride;   /* of a row of sums */
    const int *kept_at; /* for each x, where its sums begin; columns of one height share them */
} SeparableColumns;

/* The sums along one column of the window, with t the offset along it. */
typedef struct {
    Real gram[2 * MAX_DEGREE + 1];                  /* sum of w t^p */
    Real right[REFIT_MAX_CHANNELS][MAX_DEGREE + 1]; /* sum of w f t^p */
} SeparableMoments;

INLINE Real real_load(const Scalar *from)
{
    Real v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void keep(int top, const Real *line, Scalar **to, ptrdiff_t stride)
{
    UNROLL
    for (int p = 0; p <= top; p++, *to += stride)
        memcpy(*to, &line[p], sizeof *line);
}

/* The vector of columns that begins at index `at` of the planes and at `column` of the sums. */
INLINE void sum_columns(int degree, int channels, const SeparableColumns *columns, ptrdiff_t at,
                        int column)
{
    const Planes *planes = columns->planes;
    const Real middle = to_real(vec_load(planes->confidence + at));
    SeparableMoments line = {0};
    line_begin(2 * degree, line.gram, middle);
    FOR_CHANNEL (c, channels)
        line_begin(degree, line.right[c], middle * to_real(vec_load(planes->value[c] + at)));

    int height = 0;
    for (int x = columns->window->radius; x >= 0; x--) {
        if (x > 0 && columns->kept_at[x - 1] == columns->kept_at[x])
            continue;
        while (height < columns->window->half_width[x]) {
            const MlsPowers *y = &columns->powers[++height];
            const ptrdiff_t below = at + height * planes->stride, above = 2 * at - below;
            const Real w_below = to_real(vec_load(planes->confidence + below));
            const Real w_above = to_real(vec_load(planes->confidence + above));
            add_pair(2 * degree, true, line.gram, w_below, w_above, y);
            FOR_CHANNEL (c, channels)
                add_pair(degree, true, line.right[c],
                         w_below * to_real(vec_load(planes->value[c] + below)),
                         w_above * to_real(vec_load(planes->value[c] + above)), y);
        }
        Scalar *to = columns->sums + columns->kept_at[x] + column;
        keep(2 * degree, line.gram, &to, columns->stride);
        FOR_CHANNEL (c, channels)
            keep(degree, line.right[c], &to, columns->stride);
    }
}

/* The moments up to `top` whose kept sums begin at `sums`, for x = 0. */
INLINE void sum_across(int top, const SeparableColumns *columns, const Scalar *sums, Real *moments)
{
    UNROLL
    for (int q = 0; q <= top; q++) {
        UNROLL
        for (int p = 0; p <= top - q; p++)
            moments[TERM(p, q)] = p ? real_all(0) : real_load(sums + q * columns->stride);
    }
    for (int x = 1; x <= columns->window->radius; x++) {
        UNROLL
        for (int q = 0; q <= top; q++) {
            const Scalar *middle = sums + columns->kept_at[x] + q * columns->stride;
            const Real right = real_load(middle + x), left = real_load(middle - x);
            UNROLL
            for (int p = 0; p <= top - q; p++)
                moments[TERM(p, q)] =
                    real_fma(p % 2 ? right - left : right + left,
                             real_all(columns->powers[x].of[p]), moments[TERM(p, q)]);
        }
    }
}

/* Eq. 21. What the polynomial q gives a column's sums serves all channels. */
INLINE void apply_across(int degree, int channels, const SeparableColumns *columns,
                         const Scalar *sums, const Real *q, Vec *values)
{
    const ptrdiff_t stride = columns->stride;
    /* Left and right apart, so that neither waits for the other. */
    Real left[REFIT_MAX_CHANNELS] = {0}, right[REFIT_MAX_CHANNELS] = {0};
    UNROLL
    for (int j = 0; j <= degree; j++) {
        FOR_CHANNEL (c, channels)
            left[c] = real_fma(q[TERM(0, j)], real_load(sums + (LINE_SUMS(degree, c) + j) * stride),
                               left[c]);
    }
    for (int x = 1; x <= columns->window->radius; x++) {
        UNROLL
        for (int j = 0; j <= degree; j++) {
            Real in_x[MAX_DEGREE + 1], factor[2];
            UNROLL
            for (int p = 0; p <= degree - j; p++)
                in_x[p] = q[TERM(p, j)];
            polynomial_at_pair(degree - j, true, in_x, &columns->powers[x], factor);
            FOR_CHANNEL (c, channels) {
                const Scalar *middle =
                    sums + columns->kept_at[x] + (LINE_SUMS(degree, c) + j) * stride;
                right[c] = real_fma(factor[0], real_load(middle + x), right[c]);
                left[c] = real_fma(factor[1], real_load(middle - x), left[c]);
            }
        }
    }
    FOR_CHANNEL (c, channels)
        values[c] = to_vec(left[c] + right[c]);
}

INLINE void separable_row(int degree, int channels, const SeparableColumns *columns, const Fit *fit,
                          const Planes *result, int y)
{
    const Planes *planes = columns->planes;

    for (int column = 0; column < planes->rect.width; column += LANES)
        sum_columns(degree, channels, columns, planes_index(planes, planes->rect.x + column, y),
                    column);

    const int last = result->rect.x + result->rect.width - LANES;
    for (int first = result->rect.x; first <= last; first += 2 * LANES) {
        const int x[2] = {first, int_min(first + LANES, last)};
        MlsCentre pair[2];
        for (int i = 0; i < 2; i++)
            sum_across(2 * degree, columns, columns->sums + (x[i] - planes->rect.x), pair[i].gram);
        if (fit->result_term > 0)
            find_slope_pair(fit, pair);
        else
            find_centre_pair(fit, pair);
        for (int i = 0; i < 2; i++) {
            Vec values[REFIT_MAX_CHANNELS] = {0};
            apply_across(degree, channels, columns, columns->sums + (x[i] - planes->rect.x),
                         pair[i].q, values);
            FOR_CHANNEL (c, channels)
                result_put(result, c, planes_index(result, x[i], y), values[c]);
        }
    }
}

static void separable_tile(Worker *worker, const void *context, RefitRect tile)
{
    const MlsPlan *plan = context;
    const Fit *fit = &plan->fit;
    const MlsWindow *window = &plan->windows[0];
    const int radius = window->radius;
    const ptrdiff_t stride =
        round_up(round_up(tile.width, LANES) + 2 * round_up(radius, LANES), MAX_LANES) | MAX_LANES;
    const int line = LINE_SUMS(fit->degree, fit->channels) * (int)stride;
    const size_t kept = (size_t)(radius + 1) * line;
    MlsTilePlanes planes;
    if (!tile_planes_load(worker, plan, tile, radius,
                          sizeof(Scalar) * kept + (sizeof(MlsPowers) + sizeof(int)) * (radius + 1),
                          &planes))
        return;

    MlsPowers *powers = (MlsPowers *)((Scalar *)planes.spare + kept);
    list_powers(radius, powers);
    for (int t = 0; t <= radius; t++)
        for (int p = 0; p <= 2 * MAX_DEGREE; p++)
            powers[t].of[p] *= window->weight[t];

    int *kept_at = (int *)(powers + radius + 1);
    kept_at[0] = 0;
    for (int x = 1; x <= radius; x++)
        kept_at[x] =
            kept_at[x - 1] + (window->half_width[x] < window->half_width[x - 1] ? line : 0);

    const SeparableColumns columns = {window, powers, &planes.input, planes.spare, stride, kept_at};
    for (int y = tile.y; y < tile.y + tile.height; y++) {
        if (job_poll(worker->job) != REFIT_OK)
            return;
        FOR_SHAPE(fit, separable_row, &columns, fit, &planes.result, y);
    }
    result_write(plan, &planes.result, tile);
}
