/* The fit of fit-reference.c, with one block in each lane. */
#include "filters/fill/fit.h"

#include "simd/vector.h"

#define LOG2_E 1.442695041f
#define LN_2 0.693147181f
#define CANDIDATE_BITS 63

typedef struct {
    Vec xx, xy, yy; /* the symmetric root of the metric, of determinant 1 */
    Vec scale;      /* from the metric to the kernel's argument, which is in powers of 2 */
    Vec tone, cusp, nugget, spacing, smoothness;
} FillLaneShape;

typedef struct {
    Vec x[FILL_MOST_KNOTS], y[FILL_MOST_KNOTS], z[FILL_MOST_KNOTS];
    Vec diagonal[FILL_MOST_KNOTS];
    Vec presence[FILL_MOST_KNOTS];
    Vec value[REFIT_MAX_CHANNELS][FILL_MOST_KNOTS]; /* less the trend */
    Vec origin[REFIT_MAX_CHANNELS], slope_x[REFIT_MAX_CHANNELS], slope_y[REFIT_MAX_CHANNELS];
    Vec low[REFIT_MAX_CHANNELS], high[REFIT_MAX_CHANNELS];
} FillLaneKnots;

typedef struct {
    Vec weight[REFIT_MAX_CHANNELS][FILL_MOST_KNOTS];
    Vec constant[REFIT_MAX_CHANNELS];
    Vec energy;
} FillLaneSolution;

INLINE VecInt load_ints(const int32_t *from)
{
    VecInt v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE Vec gather(const float *from, VecInt index)
{
    Vec v = {0};
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        v[lane] = from[index[lane]];
    return v;
}

INLINE Vec kernel(bool toned, Vec x, Vec y, Vec z, Vec cusp)
{
    const Vec r = vec_sqrt(vec_fma(x, x, toned ? vec_fma(y, y, z * z) : y * y));
    return vec_fma(r, cusp, vec_all(1)) * vec_exp2(-r);
}

INLINE FillLaneShape shape_of(const FillFit *fit, const FillBatch *batch, int lane)
{
    const VecInt place = load_ints(batch->place + lane);
    const Vec xx = gather(fit->tensor[0], place), xy = gather(fit->tensor[1], place);
    const Vec yy = gather(fit->tensor[2], place);
    const Vec trace = xx + yy + FILL_TENSOR_FLOOR;
    const Vec gap = vec_sqrt((xx - yy) * (xx - yy) + 4 * xy * xy + 1e-30f);
    const Vec total = trace * (1 + 2 * FILL_TENSOR_ROUNDING) + FILL_NOISE_ROUNDING * fit->noise;
    const Vec calm = FILL_PLANE_SLACK * vec_load(batch->flatness.steepness + lane) / trace;
    const Vec smoothness = vec_load(batch->flatness.fitness + lane) * vec_min(calm, vec_all(1));
    const Vec edge = gap * (1 - smoothness);
    const Vec root = vec_sqrt(vec_sqrt((total + edge) / (total - edge)));
    const Vec stretch = root * vec_sqrt(root);
    const Vec mean = (stretch + 1 / stretch) * 0.5f, half = (stretch - mean) / gap;
    const Vec spacing = vec_load(batch->spacing + lane);
    return (FillLaneShape){
        .xx = mean + half * (xx - yy),
        .xy = half * 2 * xy,
        .yy = mean - half * (xx - yy),
        .scale = LOG2_E / (fit->length * (spacing + FILL_LENGTH_FLOOR)),
        .tone = fit->tone * LOG2_E * vec_rsqrt(trace + FILL_TONE_FLOOR),
        .cusp = (fit->cusp + fit->cusp_on_edge * gap / total) * LN_2,
        .nugget = fit->nugget + FILL_NOISE_GAIN * fit->noise /
                                    (trace + FILL_NOISE_FLOOR * fit->noise) *
                                    (1 + FILL_NOISE_CROWDING / (spacing * spacing)),
        .spacing = spacing,
        .smoothness = smoothness,
    };
}

/* Batcher's odd-even merge sort. */
static void sort(Vec *key)
{
    for (int p = 1; p < FILL_CANDIDATES; p *= 2)
        for (int k = p; k >= 1; k /= 2)
            for (int j = k & (p - 1); j + k < FILL_CANDIDATES; j += 2 * k) {
                if ((j ^ (j + k)) >= 2 * p)
                    continue;
                for (int i = j; i < j + k && i + k < FILL_CANDIDATES; i++) {
                    const Vec a = key[i], b = key[i + k];
                    key[i] = vec_min(a, b);
                    key[i + k] = vec_max(a, b);
                }
            }
}

/* Squared distances in the metric, nearest first, with the candidate's number in the low bits. */
static void rank_candidates(const FillBatch *batch, int lane, const FillLaneShape *shape, Vec *key)
{
    for (int i = 0; i < FILL_CANDIDATES; i++) {
        VecShort codes;
        memcpy(&codes, batch->candidate[i] + lane, sizeof codes);
        const VecInt code = __builtin_convertvector(codes, VecInt);
        const Vec dx = vec_from_int(FILL_OFFSET_X(code)), dy = vec_from_int(FILL_OFFSET_Y(code));
        const Vec x = vec_fma(shape->xx, dx, shape->xy * dy);
        const Vec y = vec_fma(shape->xy, dx, shape->yy * dy);
        const int rank = i / FILL_SECTORS;
        const Vec bias = vec_select((code & FILL_OFFSET_PRIOR) != 0, vec_all(FILL_PRIOR_NEARNESS),
                                    vec_all(1 + FILL_RANK_PENALTY * rank));
        const Vec square = vec_fma(x, x, vec_fma(y, y, vec_all(0.01f))) * bias;
        /* The minimum also turns NaN, from values beyond the analysed range, into a number. */
        const Vec far = vec_all(FILL_ABSENT),
                  distance = vec_select(code < 0, far, vec_min(square, far));
        key[i] = (Vec)(((VecInt)distance & ~CANDIDATE_BITS) | i);
    }
    sort(key);
}

INLINE void choose_knots(int channels, const FillFit *fit, const FillBatch *batch, int lane,
                         const FillLaneShape *shape, FillLaneKnots *knots)
{
    Vec key[FILL_CANDIDATES];
    rank_candidates(batch, lane, shape, key);
    const Planes *planes = fit->knots;
    for (int c = 0; c < channels; c++)
        knots->origin[c] = gather(planes->value[c], load_ints(batch->nearest + lane));
    const Vec per_limit = 1 / key[fit->knot_count];
    for (int k = 0; k < fit->knot_count; k++) {
        const VecInt number = (VecInt)key[k] & CANDIDATE_BITS;
        VecInt code = {0};
        UNROLL
        for (int i = 0; i < LANES; i++)
            code[i] = batch->candidate[number[i]][lane + i];
        const VecInt at = load_ints(batch->centre + lane) +
                          FILL_OFFSET_Y(code) * (int32_t)planes->stride + FILL_OFFSET_X(code);
        const Vec dx = vec_from_int(FILL_OFFSET_X(code)) * shape->scale;
        const Vec dy = vec_from_int(FILL_OFFSET_Y(code)) * shape->scale;
        knots->x[k] = vec_fma(shape->xx, dx, shape->xy * dy);
        knots->y[k] = vec_fma(shape->xy, dx, shape->yy * dy);

        const Vec t = key[k] * per_limit, room = vec_max(1 - t, vec_all(1e-6f));
        const Vec confidence = gather(planes->confidence, at);
        const Vec lack = vec_select(confidence > 0, 1 - confidence, vec_all(0));
        const Vec doubt = FILL_DOUBT * lack * lack / vec_max(confidence, vec_all(1e-3f));
        knots->diagonal[k] =
            vec_select(code < 0, vec_all(FILL_ABSENT), 1 + FILL_TAPER * t * t / room + doubt);

        knots->presence[k] =
            vec_select(code < 0, vec_all(0), vec_min(room * FILL_PRESENCE_SLOPE, vec_all(1)));
        UNROLL
        for (int c = 0; c < channels; c++)
            knots->value[c][k] =
                vec_select(code < 0, vec_all(0), gather(planes->value[c], at) - knots->origin[c]);
    }
}

/* Sets the slopes, and `level` at the centre, of the plane through the knots by least squares.
 * Returns how well it fits, 0 to 1. */
INLINE Vec fit_plane(int channels, int count, Vec scale, FillLaneKnots *knots, Vec *level)
{
    Vec weight[FILL_MOST_KNOTS], total = {0}, mean_x = {0}, mean_y = {0};
    for (int k = 0; k < count; k++) {
        weight[k] = 1 / knots->diagonal[k];
        total += weight[k];
        mean_x = vec_fma(weight[k], knots->x[k], mean_x);
        mean_y = vec_fma(weight[k], knots->y[k], mean_y);
    }
    mean_x /= total;
    mean_y /= total;
    Vec xx = {0}, xy = {0}, yy = {0}, variance = {0}, explained = {0};
    Vec sum[REFIT_MAX_CHANNELS] = {0}, by_x[REFIT_MAX_CHANNELS] = {0},
        by_y[REFIT_MAX_CHANNELS] = {0};
    for (int k = 0; k < count; k++) {
        const Vec x = knots->x[k] - mean_x, y = knots->y[k] - mean_y;
        xx = vec_fma(weight[k] * x, x, xx);
        xy = vec_fma(weight[k] * x, y, xy);
        yy = vec_fma(weight[k] * y, y, yy);
        UNROLL
        for (int c = 0; c < channels; c++) {
            const Vec weighted = weight[k] * knots->value[c][k];
            sum[c] += weighted;
            by_x[c] = vec_fma(weighted, x, by_x[c]);
            by_y[c] = vec_fma(weighted, y, by_y[c]);
            variance = vec_fma(weighted, knots->value[c][k], variance);
        }
    }
    const Vec ridge = FILL_PLANE_RIDGE * (xx + yy + total * scale * scale);
    xx += ridge;
    yy += ridge;
    const Vec per_determinant = 1 / (xx * yy - xy * xy);
    for (int c = 0; c < channels; c++) {
        knots->slope_x[c] = (yy * by_x[c] - xy * by_y[c]) * per_determinant;
        knots->slope_y[c] = (xx * by_y[c] - xy * by_x[c]) * per_determinant;
        level[c] = sum[c] / total - knots->slope_x[c] * mean_x - knots->slope_y[c] * mean_y;
        variance -= sum[c] * sum[c] / total;
        explained += knots->slope_x[c] * by_x[c] + knots->slope_y[c] * by_y[c];
    }
    const Vec misfit = (1 - explained / (vec_max(variance, explained) + FILL_PLANE_FLOOR)) *
                       (1 / FILL_PLANE_MISFIT);
    const Vec fitness = vec_max(1 - misfit * misfit, vec_all(0));
    return fitness * fitness * vec_clamp((total - FILL_PLANE_KNOTS) * 0.5f, 0, 1);
}

/* Takes the plane out of the values as far as the block is smooth. */
INLINE void remove_trend(int channels, const FillFit *fit, FillLaneShape *shape,
                         FillLaneKnots *knots, FillFlatness *flatness, int lane)
{
    const int count = fit->knot_count;
    Vec level[REFIT_MAX_CHANNELS];
    const Vec fitness = fit_plane(channels, count, shape->scale, knots, level);
    Vec steepness = {0};
    for (int c = 0; c < channels; c++)
        steepness += knots->slope_x[c] * knots->slope_x[c] + knots->slope_y[c] * knots->slope_y[c];
    vec_store(flatness->fitness + lane, fitness);
    vec_store(flatness->steepness + lane,
              steepness * shape->scale * shape->scale * (1.0f / channels));

    const Vec share = fit->first ? fitness : shape->smoothness;
    shape->cusp += share * (LN_2 - shape->cusp);
    shape->tone *= 1 - share;
    for (int c = 0; c < channels; c++) {
        level[c] *= share;
        knots->origin[c] += level[c];
        knots->slope_x[c] *= share;
        knots->slope_y[c] *= share;
        knots->low[c] = knots->high[c] = vec_all(0);
    }
    for (int k = 0; k < count; k++) {
        Vec brightness = {0};
        UNROLL
        for (int c = 0; c < channels; c++) {
            Vec value = knots->value[c][k] - level[c];
            brightness += value;
            value = vec_fma(-knots->slope_x[c], knots->x[k], value);
            value = knots->value[c][k] = vec_fma(-knots->slope_y[c], knots->y[k], value);
            knots->low[c] = vec_min(knots->low[c], value * knots->presence[k]);
            knots->high[c] = vec_max(knots->high[c], value * knots->presence[k]);
        }
        knots->z[k] = brightness * (1.0f / channels) * shape->tone;
    }
}

#define CHOLESKY_NUMBER Vec
#define CHOLESKY_AT(n, i, j) ((i) * ((i) + 1) / 2 + (j))

INLINE Vec less_product(Vec sum, Vec a, Vec b)
{
    return vec_fma(-a, b, sum);
}

INLINE Vec times(Vec a, Vec b)
{
    return a * b;
}

INLINE bool take_root(Vec *pivot, Vec *inverse_root)
{
    *pivot = *inverse_root = vec_rsqrt(vec_max(*pivot, vec_all(1e-6f)));
    return true;
}

#define over_diagonal times

#include "numeric/template/cholesky.h"

INLINE Vec *row_of(Vec *triangle, int i)
{
    return triangle + CHOLESKY_AT(0, i, 0);
}

/* Cholesky's factor of the kernel matrix, with reciprocals on its diagonal. */
INLINE void factorise(bool toned, int count, const FillLaneKnots *knots, Vec cusp, Vec nugget,
                      Vec *factor)
{
    for (int i = 0; i < count; i++) {
        Vec *row = row_of(factor, i);
        for (int j = 0; j < i; j++)
            row[j] = kernel(toned, knots->x[i] - knots->x[j], knots->y[i] - knots->y[j],
                            knots->z[i] - knots->z[j], cusp);
        row[i] = knots->diagonal[i] + nugget;
    }
    factor_in_place(factor, count);
}

/* The constant is the generalised mean of the values, and the weights fit the rest. */
INLINE void solve(int channels, int count, const FillLaneKnots *knots, Vec *factor,
                  FillLaneSolution *solution)
{
    Vec ones[FILL_MOST_KNOTS], norm = {0}, product[REFIT_MAX_CHANNELS] = {0};
    for (int j = 0; j < count; j++) {
        const Vec *row = row_of(factor, j);
        Vec one = vec_all(1), value[REFIT_MAX_CHANNELS];
        UNROLL
        for (int c = 0; c < channels; c++)
            value[c] = knots->value[c][j];
        for (int k = 0; k < j; k++) {
            one = vec_fma(-row[k], ones[k], one);
            UNROLL
            for (int c = 0; c < channels; c++)
                value[c] = vec_fma(-row[k], solution->weight[c][k], value[c]);
        }
        ones[j] = one * row[j];
        norm = vec_fma(ones[j], ones[j], norm);
        UNROLL
        for (int c = 0; c < channels; c++) {
            solution->weight[c][j] = value[c] * row[j];
            product[c] = vec_fma(ones[j], solution->weight[c][j], product[c]);
        }
    }
    solution->energy = vec_all(0);
    for (int c = 0; c < channels; c++)
        solution->constant[c] = product[c] / norm;
    for (int j = count - 1; j >= 0; j--) {
        Vec value[REFIT_MAX_CHANNELS];
        UNROLL
        for (int c = 0; c < channels; c++) {
            value[c] = vec_fma(-solution->constant[c], ones[j], solution->weight[c][j]);
            solution->energy = vec_fma(value[c], value[c], solution->energy);
        }
        for (int i = count - 1; i > j; i--) {
            UNROLL
            for (int c = 0; c < channels; c++)
                value[c] = vec_fma(-row_of(factor, i)[j], solution->weight[c][i], value[c]);
        }
        UNROLL
        for (int c = 0; c < channels; c++)
            solution->weight[c][j] = value[c] * row_of(factor, j)[j];
    }
}

/* Keeps the mean of the channels in `sharp`, and takes their differences from `soft`. */
INLINE void take_colour(int channels, Vec *sharp, const Vec *soft, int stride)
{
    Vec shift = {0};
    for (int c = 0; c < channels; c++)
        shift += sharp[c * stride] - soft[c * stride];
    for (int c = 0; c < channels; c++)
        sharp[c * stride] = soft[c * stride] + shift * (1.0f / channels);
}

INLINE void vote(int channels, bool toned, const FillFit *fit, VecInt centre,
                 const FillLaneShape *shape, const FillLaneKnots *knots,
                 const FillLaneSolution *solution, FillVotes *votes, int lane)
{
    const Vec root = vec_rsqrt(solution->energy * (1.0f / channels) + FILL_ENERGY_FLOOR);
    const Vec merit = root * vec_sqrt(root);
    const Vec fall = -fit->focus / (shape->spacing * shape->spacing + 1);
    for (int p = 0; p < fit->window->count; p++) {
        const float dx = fit->window->dx[p], dy = fit->window->dy[p];
        const Vec u = shape->xx * dx + shape->xy * dy, v = shape->xy * dx + shape->yy * dy;
        const Vec x = u * shape->scale, y = v * shape->scale;
        Vec z = {0}, sum[REFIT_MAX_CHANNELS];
        UNROLL
        for (int c = 0; c < channels; c++) {
            if (toned)
                z += gather(fit->guide->value[c] + fit->window->step[p], centre) - knots->origin[c];
            sum[c] = solution->constant[c];
        }
        z *= (1.0f / channels) * shape->tone;
        for (int k = 0; k < fit->knot_count; k++) {
            const Vec phi =
                kernel(toned, x - knots->x[k], y - knots->y[k], z - knots->z[k], shape->cusp);
            UNROLL
            for (int c = 0; c < channels; c++)
                sum[c] = vec_fma(phi, solution->weight[c][k], sum[c]);
        }
        const Vec weight =
            merit *
            (vec_exp2(fall * (u * u + v * v + FILL_WINDOW_ROUNDING * (dx * dx + dy * dy))) + 1e-6f);
        UNROLL
        for (int c = 0; c < channels; c++) {
            const Vec bounded = vec_min(vec_max(sum[c], knots->low[c]), knots->high[c]);
            const Vec rest = vec_fma(knots->slope_x[c], x, vec_fma(knots->slope_y[c], y, bounded));
            vec_store(votes->sum[p][c] + lane, (rest + knots->origin[c]) * weight);
        }
        vec_store(votes->sum[p][channels] + lane, weight);
    }
}

INLINE void fit_lanes(int channels, bool toned, const FillFit *fit, const FillBatch *batch,
                      int lane, FillVotes *votes)
{
    FillLaneShape shape = shape_of(fit, batch, lane);
    FillLaneKnots knots;
    choose_knots(channels, fit, batch, lane, &shape, &knots);
    remove_trend(channels, fit, &shape, &knots, &votes->flatness, lane);

    Vec factor[FILL_MOST_KNOTS * (FILL_MOST_KNOTS + 1) / 2];
    FillLaneSolution solution[2];
    const int count = fit->knot_count, fits = fit->soft_colour && channels > 1 ? 2 : 1;
    for (int i = 0; i < fits; i++) {
        const Vec nugget = shape.nugget + (shape.nugget - fit->nugget) * (i * FILL_COLOUR_SOFTNESS);
        factorise(toned, count, &knots, shape.cusp, nugget, factor);
        solve(channels, count, &knots, factor, &solution[i]);
    }
    if (fits == 2) {
        take_colour(channels, solution[0].constant, solution[1].constant, 1);
        for (int k = 0; k < count; k++)
            take_colour(channels, &solution[0].weight[0][k], &solution[1].weight[0][k],
                        FILL_MOST_KNOTS);
    }
    vote(channels, toned, fit, load_ints(batch->centre + lane), &shape, &knots, solution, votes,
         lane);
}

void KERNEL(fill_fit_batch)(const FillFit *fit, const FillBatch *batch, FillVotes *votes)
{
    for (int lane = 0; lane < batch->count; lane += LANES) {
        if (fit->tone > 0)
            FOR_CHANNELS(fit->knots->channels, fit_lanes, true, fit, batch, lane, votes);
        else
            FOR_CHANNELS(fit->knots->channels, fit_lanes, false, fit, batch, lane, votes);
    }
}
