#include "noise/blocks.h"

#include <string.h>

#include "base/buffer.h"

#define BLOCK_AREA (BLOCK_SIDE * BLOCK_SIDE)

const int band_size[BANDS] = {9, 26, 28};

/* One lane for each channel; those that the image lacks are 0. */
typedef float Channels __attribute__((vector_size(REFIT_MAX_CHANNELS * sizeof(float))));

/* A piece at some depth; every field is a mean over the pixels that were merged. */
typedef struct {
    Channels value; /* NaN if one of them is no sample */
    Channels at_limit;
    float repaired;
} Cell;

typedef struct {
    const BlockSettings *settings;
    Channels opponent[REFIT_MAX_CHANNELS];       /* by channel, then opponent channel */
    Channels cosine[BLOCK_SIDE][BLOCK_SIDE / 2]; /* by frequency, then place */
    Cell *cell;
    int width, height, depth;
} Grid;

static int step_at(const BlockSettings *settings, int depth)
{
    return int_max(settings->step >> depth, depth < 2 ? 2 : 1);
}

size_t blocks_most(const BlockSettings *settings, RefitRect piece, int depth)
{
    const int step = step_at(settings, depth);
    return (size_t)((piece.width >> depth) / step + 1) * ((piece.height >> depth) / step + 1);
}

static void load(Grid *grid, const RefitBuffer *piece, const uint8_t *repaired)
{
    for (int i = 0; i < grid->width * grid->height; i++) {
        const float *pixel = piece->pixels + (ptrdiff_t)i * buffer_depth(piece);
        const bool sample = pixel_confidence(pixel, piece->channels, piece->alpha) > 0;
        Cell *cell = &grid->cell[i];
        *cell = (Cell){.repaired = repaired ? repaired[i] : 0};
        for (int c = 0; c < grid->settings->channels; c++) {
            cell->value[c] = sample ? pixel[c] : NAN;
            cell->at_limit[c] = grid->settings->bounded & ((pixel[c] == 0) | (pixel[c] == 1));
        }
    }
}

static void halve(Grid *grid)
{
    const int width = grid->width;
    grid->width /= 2;
    grid->height /= 2;
    grid->depth++;
    for (int y = 0; y < grid->height; y++)
        for (int x = 0; x < grid->width; x++) {
            const Cell *a = &grid->cell[2 * (y * width + x)], *b = a + width;
            grid->cell[y * grid->width + x] =
                (Cell){.value = (a->value + a[1].value + b->value + b[1].value) / 4,
                       .at_limit = (a->at_limit + a[1].at_limit + b->at_limit + b[1].at_limit) / 4};
        }
}

/* Transforms columns into rows, so that twice is the transform in both directions. Even
 * frequencies see the sum of two mirrored values, and odd ones their difference. */
static void transform_columns(const Grid *grid, Channels in[BLOCK_SIDE][BLOCK_SIDE],
                              Channels out[BLOCK_SIDE][BLOCK_SIDE])
{
    for (int x = 0; x < BLOCK_SIDE; x++) {
        Channels folded[2][BLOCK_SIDE / 2];
        for (int y = 0; y < BLOCK_SIDE / 2; y++) {
            folded[0][y] = in[y][x] + in[BLOCK_SIDE - 1 - y][x];
            folded[1][y] = in[y][x] - in[BLOCK_SIDE - 1 - y][x];
        }
        for (int v = 0; v < BLOCK_SIDE; v++) {
            Channels sum = folded[v % 2][0] * grid->cosine[v][0];
            for (int y = 1; y < BLOCK_SIDE / 2; y++)
                sum += folded[v % 2][y] * grid->cosine[v][y];
            out[x][v] = sum;
        }
    }
}

/* `kept` is the share of the noise's variance that the block still has. */
static void set_energies(const Grid *grid, const Cell *corner, float kept, Block *block)
{
    /* A mean of 4^depth pixels has 1 / 2^depth of their white noise. */
    const float scale = (float)(1 << grid->depth) / grid->settings->unit;
    Channels mean, values[BLOCK_SIDE][BLOCK_SIDE], half[BLOCK_SIDE][BLOCK_SIDE];
    memcpy(&mean, block->mean, sizeof mean);
    for (int y = 0; y < BLOCK_SIDE; y++)
        for (int x = 0; x < BLOCK_SIDE; x++) {
            const Channels value = corner[y * grid->width + x].value - mean;
            Channels sum = grid->opponent[0] * value[0];
            for (int c = 1; c < REFIT_MAX_CHANNELS; c++)
                sum += grid->opponent[c] * value[c];
            values[y][x] = sum * scale;
        }
    transform_columns(grid, values, half);
    transform_columns(grid, half, values);

    Channels by_sum[2 * BLOCK_SIDE] = {0}, by_band[BANDS] = {0};
    for (int v = 0; v < BLOCK_SIDE; v++)
        for (int u = 0; u < BLOCK_SIDE; u++)
            by_sum[u + v] += values[v][u] * values[v][u];
    for (int sum = 1; sum < 2 * BLOCK_SIDE; sum++)
        by_band[sum < 4 ? BAND_LOW : sum < 8 ? BAND_MIDDLE : BAND_HIGH] += by_sum[sum];
    const int channels = grid->settings->channels;
    for (int band = 0; band < BANDS; band++) {
        const Channels energy = by_band[band] / (kept * (float)band_size[band]);
        block->energy[LUMA][band] = energy[0];
        for (int k = 1; k < channels; k++)
            block->energy[CHROMA][band] += energy[k] / (float)(channels - 1);
    }
}

/* Share of the pixels that equal both the one to their left and the one above. */
static float share_constant(const Grid *grid, const Cell *corner)
{
    int count = 0;
    for (int y = 1; y < BLOCK_SIDE; y++)
        for (int x = 1; x < BLOCK_SIDE; x++) {
            const Cell *cell = &corner[y * grid->width + x];
            bool same = true;
            for (int c = 0; c < grid->settings->channels && same; c++)
                same = cell->value[c] == cell[-1].value[c] &&
                       cell->value[c] == cell[-grid->width].value[c];
            count += same;
        }
    return (float)count / ((BLOCK_SIDE - 1) * (BLOCK_SIDE - 1));
}

/* Sets the means, and returns the share of the noise's variance that the block still has. */
static float set_means(const Grid *grid, const Cell *corner, Block *block)
{
    const int channels = grid->settings->channels;
    Channels mean = {0}, at_limit = {0};
    float repaired = 0, kept = 0;
    for (int y = 0; y < BLOCK_SIDE; y++)
        for (int x = 0; x < BLOCK_SIDE; x++) {
            const Cell *cell = &corner[y * grid->width + x];
            mean += cell->value / BLOCK_AREA;
            at_limit += cell->at_limit / BLOCK_AREA;
            repaired += cell->repaired / BLOCK_AREA;
        }
    *block = (Block){.brightness = 0};
    memcpy(block->mean, &mean, sizeof mean);
    memcpy(block->at_limit, &at_limit, sizeof at_limit);
    for (int c = 0; c < channels; c++) {
        block->brightness += block->mean[c] / (float)channels;
        /* Normal noise of which a share p is cut off keeps about (1 - p)^1.6 of its variance. */
        kept += powf(fmaxf(1 - block->at_limit[c], 0), 1.6f) / (float)channels;
    }
    return kept * (1 - repaired);
}

/* Returns whether the block says anything about the noise. */
static bool describe(const Grid *grid, const Cell *corner, Block *block)
{
    const float constant = share_constant(grid, corner);
    const float kept = fminf(set_means(grid, corner, block), 1 - constant);
    block->drawn = constant > 0.45f;
    if (isnan(block->brightness) || constant == 1)
        return false;
    if (block->drawn || kept < 0.3f)
        return block->drawn;
    set_energies(grid, corner, kept, block);
    return block->energy[LUMA][BAND_LOW] + block->energy[LUMA][BAND_MIDDLE] +
               block->energy[LUMA][BAND_HIGH] + block->energy[CHROMA][BAND_LOW] +
               block->energy[CHROMA][BAND_MIDDLE] + block->energy[CHROMA][BAND_HIGH] <
           1e20f;
}

static void append_blocks(const Grid *grid, Blocks *list)
{
    const int step = step_at(grid->settings, grid->depth);
    /* Astride the blocks of JPEG, inside which it has set weak coefficients to 0. */
    const int first = step == BLOCK_SIDE ? BLOCK_SIDE / 2 : 0;
    for (int y = first; y + BLOCK_SIDE <= grid->height; y += step)
        for (int x = first; x + BLOCK_SIDE <= grid->width; x += step)
            list->count +=
                describe(grid, &grid->cell[y * grid->width + x], &list->block[list->count]);
}

void blocks_collect(Worker *worker, const BlockSettings *settings, const RefitBuffer *piece,
                    const uint8_t *repaired, Blocks lists[BLOCK_DEPTHS])
{
    Grid grid = {.settings = settings,
                 .cell = worker_scratch(worker, rect_area(piece->rect), sizeof(Cell)),
                 .width = piece->rect.width,
                 .height = piece->rect.height};
    if (!grid.cell)
        return;
    const Opponent opponent = opponent_for(settings->channels);
    for (int c = 0; c < settings->channels; c++)
        for (int k = 0; k < settings->channels; k++)
            grid.opponent[c][k] = opponent.row[k][c];
    for (int x = 0; x < BLOCK_SIDE / 2; x++)
        for (int u = 0; u < BLOCK_SIDE; u++)
            grid.cosine[u][x] = (Channels){0} + (float)(sqrt((u ? 2.0 : 1.0) / BLOCK_SIDE) *
                                                        cos(M_PI * u * (x + 0.5) / BLOCK_SIDE));
    load(&grid, piece, repaired);
    for (; grid.depth < BLOCK_DEPTHS; halve(&grid))
        append_blocks(&grid, &lists[grid.depth]);
}
