/* The pilot as its formulas read, in double precision. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "filters/denoise/pilot.h"
#include "numeric/dct.h"

#define SIDE PILOT_SIDE
#define PILOT_AREA (SIDE * SIDE)

typedef struct {
    DctBasis basis;
    double noise[REFIT_MAX_CHANNELS][PILOT_TILE_HEIGHT][PILOT_TILE_WIDTH];
    double votes[REFIT_MAX_CHANNELS][PILOT_TILE_HEIGHT][PILOT_TILE_WIDTH];
} PilotSums;

/* The share of coefficient i in channel c that is noise. `kept` is the share of luma that stays. */
static double noise_share(const DenoisePlan *plan, double (*energy)[PILOT_AREA], int c, int i,
                          double kept)
{
    const PilotShrinkage *rule = &plan->recipe.shrinkage[plan_component(c)];
    const int u = i % SIDE, v = i / SIDE;
    double signal = rule->own * energy[c][i];
    for (int j = int_max(v - 1, 0); j <= int_min(v + 1, SIDE - 1); j++)
        for (int k = int_max(u - 1, 0); k <= int_min(u + 1, SIDE - 1); k++)
            if (j != v || k != u)
                signal += rule->around * energy[c][j * SIDE + k] / pilot_neighbours(u, v);
    for (int other = 1; other < plan->channels; other++)
        if (other != c)
            signal += rule->other * energy[other][i] / (plan->channels - 1 - (c > 0));
    return 1 / (1 + fmax(signal * (1 + rule->follow * kept) - rule->threshold, 0));
}

static void filter_window(const Pilot *pilot, RefitRect tile, int x, int y, PilotSums *sums)
{
    const DenoiseField *field = pilot->field;
    const DenoisePlan *plan = field->plan;
    const double variance =
        field->variance[planes_index(&field->noisy, x + SIDE / 2, y + SIDE / 2)];
    double window[REFIT_MAX_CHANNELS][PILOT_AREA], energy[REFIT_MAX_CHANNELS][PILOT_AREA] = {0},
                                                   kept[PILOT_AREA] = {0};
    for (int c = 0; c < plan->channels; c++) {
        const DenoiseSpectrum *spectrum = &plan->spectrum[plan_component(c)][pilot->size];
        for (int i = 0; i < PILOT_AREA; i++)
            window[c][i] =
                field->noisy.value[c][planes_index(&field->noisy, x + i % SIDE, y + i / SIDE)];
        dct_square(&sums->basis, false, window[c]);
        for (int i = 1; i < PILOT_AREA; i++)
            energy[c][i] =
                window[c][i] * window[c][i] / (variance * spectrum->cosine[i / SIDE][i % SIDE]);
    }
    for (int c = 0; c < plan->channels; c++) {
        double squares = 0;
        window[c][0] = 0;
        for (int i = 1; i < PILOT_AREA; i++) {
            const double share = noise_share(plan, energy, c, i, kept[i]);
            kept[i] = c ? kept[i] : 1 - share;
            squares += (1 - share) * (1 - share);
            window[c][i] *= share;
        }
        dct_square(&sums->basis, true, window[c]);
        for (int i = 0; i < PILOT_AREA; i++)
            if (rect_has_pixel(tile, x + i % SIDE, y + i / SIDE)) {
                const int row = y + i / SIDE - tile.y, column = x + i % SIDE - tile.x;
                sums->noise[c][row][column] += window[c][i] / (1 + squares);
                sums->votes[c][row][column] += 1 / (1 + squares);
            }
    }
}

void pilot_make_reference(Worker *worker, const Pilot *pilot, RefitRect tile)
{
    const DenoiseField *field = pilot->field;
    const ptrdiff_t stride = field->noisy.stride;
    PilotSums *sums = worker_scratch(worker, 1, sizeof *sums);
    if (!sums)
        return;
    memset(sums, 0, sizeof *sums);
    dct_basis_init(&sums->basis, SIDE);
    for (int y = tile.y - SIDE + 1; y < tile.y + tile.height; y++)
        for (int x = tile.x - SIDE + 1; x < tile.x + tile.width; x++) {
            const float *unusable = field->unusable + planes_index(&field->noisy, x, y);
            if (*unusable == 0 && (y % 2 == 0 || unusable[-stride] + unusable[stride] > 0))
                filter_window(pilot, tile, x, y, sums);
        }
    for (int y = 0; y < tile.height; y++)
        for (int x = 0; x < tile.width; x++) {
            const ptrdiff_t at = planes_index(&field->noisy, tile.x + x, tile.y + y);
            pilot->covered[at] = sums->votes[0][y][x] > 0;
            for (int c = 0; c < field->plan->channels && pilot->covered[at] > 0; c++)
                field->guide[c][at] = (float)(field->noisy.value[c][at] -
                                              sums->noise[c][y][x] / sums->votes[c][y][x]);
        }
}
