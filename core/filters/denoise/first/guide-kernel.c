/* Local regression of degree 0, with weights from the likeness of patches. Each offset of the
 * window is one sweep over the tile. */
#include "filters/denoise/first/steps.h"
#include "simd/vector.h"

/* Rows hold the tile and two pixels on each side, in whole vectors. */
#define GUIDE_ROW_WIDTH (FIRST_GUIDE_TILE_WIDTH + 2 * MAX_LANES)
#define GUIDE_ROWS (FIRST_GUIDE_TILE_HEIGHT + 4)

typedef struct {
    _Alignas(64) float square[GUIDE_ROWS][GUIDE_ROW_WIDTH]; /* from (-2, -2) of the tile */
    float pairs[GUIDE_ROWS][GUIDE_ROW_WIDTH];               /* 1 where both pixels are samples */
    float weight[GUIDE_ROWS][GUIDE_ROW_WIDTH];              /* from (-1, -1) */
    float total[FIRST_GUIDE_TILE_HEIGHT][FIRST_GUIDE_TILE_WIDTH];
    float change[REFIT_MAX_CHANNELS][FIRST_GUIDE_TILE_HEIGHT][FIRST_GUIDE_TILE_WIDTH];
} FirstGuideSweep;

INLINE Vec sum_three(const float *row)
{
    return vec_load(row) + vec_load(row + 1) + vec_load(row + 2);
}

/* Sums of 3x3 values, down a column of vectors. */
typedef struct {
    const float *row;
    Vec above, middle;
} FirstBox;

INLINE FirstBox box_sum_start(const float *corner)
{
    return (FirstBox){corner + 2 * GUIDE_ROW_WIDTH, sum_three(corner),
                      sum_three(corner + GUIDE_ROW_WIDTH)};
}

INLINE Vec box_sum_next(FirstBox *box)
{
    const Vec below = sum_three(box->row), sum = box->above + box->middle + below;
    *box = (FirstBox){box->row + GUIDE_ROW_WIDTH, box->middle, below};
    return sum;
}

INLINE void compare(int channels, const Planes *noisy, RefitRect tile, ptrdiff_t offset,
                    FirstGuideSweep *sweep)
{
    for (int y = 0; y < tile.height + 4; y++)
        for (int x = 0; x < tile.width + 4; x += LANES) {
            const ptrdiff_t at = planes_index(noisy, tile.x + x - 2, tile.y + y - 2);
            const VecInt both = vec_min(vec_load(noisy->confidence + at),
                                        vec_load(noisy->confidence + at + offset)) > 0;
            Vec square = {0};
            UNROLL
            for (int c = 0; c < channels; c++) {
                const Vec d =
                    vec_load(noisy->value[c] + at) - vec_load(noisy->value[c] + at + offset);
                square = vec_fma(d, d, square);
            }
            vec_store(&sweep->square[y][x], vec_select(both, square, vec_all(0)));
            vec_store(&sweep->pairs[y][x], vec_select(both, vec_all(1), vec_all(0)));
        }
}

INLINE void weigh(const DenoiseField *field, RefitRect tile, FirstGuideSweep *sweep)
{
    for (int x = 0; x < tile.width + 2; x += LANES) {
        FirstBox squares = box_sum_start(&sweep->square[0][x]),
                 pairs = box_sum_start(&sweep->pairs[0][x]);
        const float *variance =
            field->variance + planes_index(&field->noisy, tile.x + x - 1, tile.y - 1);
        for (int y = 0; y < tile.height + 2; y++, variance += field->noisy.stride) {
            const Vec expected =
                vec_fma(box_sum_next(&pairs), vec_load(variance) * field->plan->first.variance,
                        vec_all(1e-20f));
            const Vec excess =
                vec_clamp(box_sum_next(&squares) / expected - FIRST_GUIDE_ALIKE, 0, 100);
            vec_store(&sweep->weight[y][x], vec_exp2(excess * (-1 / FIRST_GUIDE_FALL)));
        }
    }
}

INLINE void gather(int channels, const Planes *noisy, RefitRect tile, ptrdiff_t offset,
                   FirstGuideSweep *sweep)
{
    for (int x = 0; x < tile.width; x += LANES) {
        FirstBox weights = box_sum_start(&sweep->weight[0][x]);
        ptrdiff_t at = planes_index(noisy, tile.x + x, tile.y);
        for (int y = 0; y < tile.height; y++, at += noisy->stride) {
            const Vec weight = box_sum_next(&weights) * vec_load(noisy->confidence + at + offset);
            vec_store(&sweep->total[y][x], vec_load(&sweep->total[y][x]) + weight);
            UNROLL
            for (int c = 0; c < channels; c++) {
                const Vec d =
                    vec_load(noisy->value[c] + at + offset) - vec_load(noisy->value[c] + at);
                float *change = &sweep->change[c][y][x];
                vec_store(change, vec_fma(weight, d, vec_load(change)));
            }
        }
    }
}

INLINE void regress(int channels, const DenoiseField *field, RefitRect tile, FirstGuideSweep *sweep)
{
    const Planes noisy = field->noisy;
    for (int dy = -FIRST_GUIDE_RADIUS; dy <= FIRST_GUIDE_RADIUS; dy++)
        for (int dx = -FIRST_GUIDE_RADIUS; dx <= FIRST_GUIDE_RADIUS; dx++)
            if (first_in_guide_window(dx, dy)) {
                compare(channels, &noisy, tile, dy * noisy.stride + dx, sweep);
                weigh(field, tile, sweep);
                gather(channels, &noisy, tile, dy * noisy.stride + dx, sweep);
            }
    const float share = 1 - field->plan->first.pass[0].mix;
    for (int y = 0; y < tile.height; y++)
        for (int x = 0; x < tile.width; x += LANES) {
            const ptrdiff_t at = planes_index(&noisy, tile.x + x, tile.y + y);
            /* The pixel itself is alike in all nine patches. */
            const Vec total = vec_load(&sweep->total[y][x]) + 9 * vec_load(noisy.confidence + at);
            const Vec scale = share / (total + 1e-20f);
            for (int c = 0; c < channels; c++)
                vec_store(field->guide[c] + at, vec_fma(vec_load(&sweep->change[c][y][x]), scale,
                                                        vec_load(noisy.value[c] + at)));
        }
}

void KERNEL(first_make_guide)(const DenoiseField *field, RefitRect tile)
{
    FirstGuideSweep sweep = {0};
    FOR_CHANNELS(field->plan->channels, regress, field, tile, &sweep);
}
