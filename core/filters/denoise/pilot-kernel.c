/* One window in each lane. The windows of a row share their transforms down the columns. */
#include "filters/denoise/pilot.h"
#include "simd/vector.h"

#define DCT_LANES Vec
#define DCT_FMA vec_fma
#include "numeric/template/dct.h"

#define SIDE PILOT_SIDE
#define HALF (SIDE / 2)
/* Rows start at the first window that reaches the tile, and end with the last one's pixels. */
#define PILOT_ROW_WIDTH (PILOT_TILE_WIDTH + SIDE - 1 + MAX_LANES)
#define PILOT_ROWS (PILOT_TILE_HEIGHT + 2 * (SIDE - 1))

typedef struct {
    Vec coefficient[SIDE][SIDE], energy[SIDE][SIDE];
    float column[SIDE][PILOT_ROW_WIDTH]; /* by vertical frequency */
    float found[SIDE + 1]
               [PILOT_ROW_WIDTH]; /* the same for the noise; the last row sums the votes */
    float noise[PILOT_ROWS][PILOT_ROW_WIDTH], votes[PILOT_ROWS][PILOT_ROW_WIDTH];
} PilotStrip;

typedef struct {
    float basis[HALF * SIDE];
    float precision[2][SIDE][SIDE]; /* 1 / the noise's variance; 0 for the mean */
    Vec kept[SIDE][SIDE];           /* of luma */
    Vec chromas[SIDE][SIDE];        /* the sum of their energies */
    PilotStrip strip[];
} PilotWork;

INLINE void transform(const PilotWork *work, const float *from, ptrdiff_t step, Vec *to)
{
    UNROLL
    for (int i = 0; i < SIDE; i++)
        to[i] = vec_load(from + i * step);
    dct_forward(SIDE, work->basis, to, 1, to, 1);
}

INLINE void transform_back(const PilotWork *work, Vec *values)
{
    dct_backward(SIDE, work->basis, values, values, 1);
}

INLINE void add_to(float *sum, Vec value)
{
    vec_store(sum, vec_load(sum) + value);
}

INLINE void measure(PilotWork *work, int c, int x, Vec scale)
{
    PilotStrip *strip = &work->strip[c];
    for (int v = 0; v < SIDE; v++) {
        Vec row[SIDE];
        transform(work, strip->column[v] + x, 1, row);
        UNROLL
        for (int u = 0; u < SIDE; u++) {
            const Vec energy = row[u] * row[u] * (scale * work->precision[c > 0][v][u]);
            strip->coefficient[v][u] = row[u];
            strip->energy[v][u] = energy;
            work->chromas[v][u] = c > 1 ? work->chromas[v][u] + energy : c ? energy : vec_all(0);
        }
    }
}

/* Leaves the noise in the coefficients, and returns the sum of the squares of the shares kept. */
INLINE Vec shrink(bool chroma, const PilotShrinkage *rule, int others, PilotWork *work,
                  PilotStrip *strip)
{
    const float other = others > 0 ? rule->other / (float)others : 0;
    Vec squares = {0};
    UNROLL
    for (int v = 0; v < SIDE; v++) {
        Vec beside[SIDE], three[SIDE + 2] = {0};
        UNROLL
        for (int u = 0; u < SIDE; u++) {
            beside[u] = v == 0          ? strip->energy[1][u]
                        : v == SIDE - 1 ? strip->energy[v - 1][u]
                                        : strip->energy[v - 1][u] + strip->energy[v + 1][u];
            three[u + 1] = beside[u] + strip->energy[v][u];
        }
        UNROLL
        for (int u = !v; u < SIDE; u++) {
            const Vec energy = strip->energy[v][u];
            Vec signal = (three[u] + beside[u] + three[u + 2]) *
                         (rule->around * (1.0f / (float)pilot_neighbours(u, v)));
            signal = vec_fma(energy, vec_all(rule->own), signal);
            signal = vec_fma(chroma ? work->chromas[v][u] - energy : work->chromas[v][u],
                             vec_all(other), signal);
            if (chroma)
                signal *= vec_fma(work->kept[v][u], vec_all(rule->follow), vec_all(1));
            const Vec share = 1 / vec_max(signal + (1 - rule->threshold), vec_all(1));
            if (!chroma)
                work->kept[v][u] = 1 - share;
            squares = vec_fma(1 - share, 1 - share, squares);
            strip->coefficient[v][u] *= share;
        }
    }
    strip->coefficient[0][0] = vec_all(0);
    return squares;
}

/* From right to left, so that a pixel gets its windows in one order wherever the vectors begin. */
INLINE void spread(const PilotWork *work, PilotStrip *strip, int x, Vec vote)
{
    for (int v = 0; v < SIDE; v++)
        transform_back(work, strip->coefficient[v]);
    for (int i = SIDE - 1; i >= 0; i--) {
        UNROLL
        for (int v = 0; v < SIDE; v++)
            add_to(strip->found[v] + x + i, strip->coefficient[v][i] * vote);
        add_to(strip->found[SIDE] + x + i, vote);
    }
}

INLINE VecInt windows_count(const DenoiseField *field, ptrdiff_t at, int y)
{
    const float *unusable = field->unusable + at;
    const ptrdiff_t stride = field->noisy.stride;
    const VecInt usable = vec_load(unusable) == 0;
    return y & 1 ? usable & (vec_load(unusable - stride) + vec_load(unusable + stride) > 0)
                 : usable;
}

static void filter_windows(const DenoiseField *field, PilotWork *work, ptrdiff_t at, int x,
                           VecInt count)
{
    const int channels = field->plan->channels;
    const PilotShrinkage *rule = field->plan->recipe.shrinkage;
    const Vec variance = vec_load(field->variance + at + HALF * (field->noisy.stride + 1));
    for (int c = 0; c < channels; c++)
        measure(work, c, x, vec_select(count, 1 / variance, vec_all(0)));
    for (int c = 0; c < channels; c++) {
        PilotStrip *strip = &work->strip[c];
        const Vec squares = c ? shrink(true, &rule[CHROMA], channels - 2, work, strip)
                              : shrink(false, &rule[LUMA], channels - 1, work, strip);
        spread(work, strip, x, vec_select(count, 1 / (1 + squares), vec_all(0)));
    }
}

/* The windows that start in row `row` of `starts`. */
static void filter_row(const DenoiseField *field, PilotWork *work, RefitRect starts, int row)
{
    const int y = starts.y + row, channels = field->plan->channels;
    const ptrdiff_t at = planes_index(&field->noisy, starts.x, y);
    const int width = starts.width + SIDE - 1;
    VecInt any = {0};
    for (int x = 0; x < starts.width; x += LANES)
        any |= windows_count(field, at + x, y);
    if (!vec_any(any))
        return;
    for (int c = 0; c < channels; c++) {
        memset(work->strip[c].found, 0, sizeof work->strip[c].found);
        for (int x = 0; x < width; x += LANES) {
            Vec column[SIDE];
            transform(work, field->noisy.value[c] + at + x, field->noisy.stride, column);
            UNROLL
            for (int v = 0; v < SIDE; v++)
                vec_store(work->strip[c].column[v] + x, column[v]);
        }
    }
    for (int x = 0; x < starts.width; x += LANES) {
        const VecInt count = windows_count(field, at + x, y);
        if (vec_any(count))
            filter_windows(field, work, at + x, x, count);
    }
    for (PilotStrip *strip = work->strip; strip < work->strip + channels; strip++)
        for (int x = 0; x < starts.width; x += LANES) {
            Vec column[SIDE];
            UNROLL
            for (int v = 0; v < SIDE; v++)
                column[v] = vec_load(strip->found[v] + x);
            transform_back(work, column);
            UNROLL
            for (int j = 0; j < SIDE; j++) {
                add_to(strip->noise[row + j] + x, column[j]);
                add_to(strip->votes[row + j] + x, vec_load(strip->found[SIDE] + x));
            }
        }
}

void KERNEL(pilot_make)(Worker *worker, const Pilot *pilot, RefitRect tile)
{
    const DenoiseField *field = pilot->field;
    const size_t bytes = sizeof(PilotWork) + field->plan->channels * sizeof(PilotStrip);
    PilotWork *work = worker_scratch(worker, 1, bytes);
    if (!work)
        return;
    memset(work, 0, bytes);
    dct_half_basis(SIDE, work->basis);
    for (int v = 0; v < SIDE; v++)
        for (int u = 0; u < SIDE; u++)
            for (int k = 0; k < int_min(field->plan->channels, 2) && u + v > 0; k++)
                work->precision[k][v][u] = 1 / field->plan->spectrum[k][pilot->size].cosine[v][u];
    const RefitRect starts = {tile.x - (SIDE - 1), tile.y - (SIDE - 1), tile.width + SIDE - 1,
                              tile.height + SIDE - 1};
    for (int row = 0; row < starts.height; row++)
        filter_row(field, work, starts, row);

    for (int y = 0; y < tile.height; y++) {
        const ptrdiff_t at = planes_index(&field->noisy, tile.x, tile.y + y);
        for (int c = 0; c < field->plan->channels; c++) {
            const float *noise = work->strip[c].noise[y + SIDE - 1] + SIDE - 1;
            const float *votes = work->strip[c].votes[y + SIDE - 1] + SIDE - 1;
            for (int x = 0; x < tile.width; x++)
                field->guide[c][at + x] =
                    field->noisy.value[c][at + x] - noise[x] / (votes[x] + 1e-30f);
        }
        for (int x = 0; x < tile.width; x++)
            pilot->covered[at + x] = work->strip[0].votes[y + SIDE - 1][x + SIDE - 1] > 0;
    }
}
