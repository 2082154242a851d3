#include "measure/noise/cells.h"

#include <string.h>

#include "base/buffer.h"
#include "image/opponent.h"
#include "simd/quad.h"

/* Nothing is fused, so that every processor measures alike. */
#define DCT_LANES Quad
#define DCT_FMA(a, b, c) ((a) * (b) + (c))
#include "numeric/template/dct.h"

#define NOISE_CELL_AREA (NOISE_CELL_SIDE * NOISE_CELL_SIDE)
#define SCALES NOISE_CELL_SCALES

/* Coefficient (u, v) has the frequency sqrt(u^2 + v^2) / 32. These are the least u^2 + v^2 of each
 * scale: 0.36, 0.19, 0.096 and 0.05 cycles a pixel. */
static const int scale_from[SCALES] = {133, 37, 10, 3};
const int noise_cell_terms[SCALES] = {139, 82, 24, 7};

/* A cell with less of its noise left, after clipping, repairs and holes, says too little. */
#define LEAST_KEPT 0.3f
/* Normal noise of which a share p is cut off keeps about (1 - p)^1.6 of its variance. */
#define CLIPPING_POWER 1.6f
/* A cell is drawn if it spans this much of the picture's range, and such a share of its pixels
 * repeat their neighbours or have one of its two extreme values. */
#define DRAWN_CONTRAST 0.1f
#define DRAWN_REPEATS 0.45f
#define DRAWN_EXTREMES 0.9f
/* The finer coefficients of noise have a kurtosis of 3 if it is white, and up to 20 if a camera has
 * smoothed it. A screen has its energy in a few of them. */
#define PATTERN_KURTOSIS 30.0f
/* So has a clean gradient, which must stay to show that there is no noise. A pattern has at least
 * this variance. */
#define PATTERN_VARIANCE 1e-4f

/* A star or a speck has the spectrum of noise and no direction, but its gradients are concentrated
 * in one spot. Those of noise have 2. */
#define SPOT_CONCENTRATION 4.5f
#define SPOT_COHERENCE 0.5f

/* The channels that the image lacks are 0. */
typedef struct {
    Quad value[NOISE_CELL_SIDE][NOISE_CELL_SIDE];
} NoiseSquare;

typedef struct {
    const NoiseCellSettings *settings;
    const RefitBuffer *piece;
    const uint8_t *repaired;
    Quad opponent[REFIT_MAX_CHANNELS]; /* by channel, then opponent channel */
    float basis[NOISE_CELL_AREA / 2];
    uint8_t scale[NOISE_CELL_SIDE][NOISE_CELL_SIDE]; /* SCALES for the lowest frequencies */
} NoiseCellReader;

float noise_energy_total(const NoiseEnergy *energy, int channels)
{
    float sum = 0;
    for (int scale = 0; scale < SCALES; scale++)
        sum += (float)noise_cell_terms[scale] *
               (energy->at[LUMA][scale] + (float)(channels - 1) * energy->at[CHROMA][scale]);
    /* The four lowest coefficients are at no scale. */
    return sum / (float)((NOISE_CELL_AREA - 4) * channels);
}

size_t noise_cells_most(const NoiseCellSettings *settings, RefitRect piece)
{
    return (size_t)(piece.width / settings->step + 1) * (piece.height / settings->step + 1);
}

/* Pixels that are no samples take the mean of the others. Returns the share of the noise's variance
 * that the cell has, or -1 if it has no sample. */
static float load(const NoiseCellReader *reader, int left, int top, NoiseSquare *square,
                  NoiseCell *cell)
{
    const RefitBuffer *piece = reader->piece;
    const int channels = reader->settings->channels;
    bool missing[NOISE_CELL_SIDE][NOISE_CELL_SIDE];
    Quad sum = {0};
    QuadInt at_limit = {0};
    int samples = 0, own = 0;
    for (int y = 0; y < NOISE_CELL_SIDE; y++) {
        const float *pixel = buffer_at(piece, piece->rect.x + left, piece->rect.y + top + y);
        for (int x = 0; x < NOISE_CELL_SIDE; x++, pixel += buffer_depth(piece)) {
            missing[y][x] = pixel_confidence(pixel, piece->channels, piece->alpha) == 0;
            if (missing[y][x])
                continue;
            const Quad value = quad_of_channels(pixel, channels);
            square->value[y][x] = value;
            sum += value;
            at_limit -= (value == 0) | (value == 1);
            samples++;
            own += !reader->repaired[(top + y) * piece->rect.width + left + x];
        }
    }
    if (samples == 0)
        return -1;
    const Quad mean = sum / (float)samples;
    for (int i = 0; i < NOISE_CELL_AREA && samples < NOISE_CELL_AREA; i++)
        if (missing[i / NOISE_CELL_SIDE][i % NOISE_CELL_SIDE])
            square->value[i / NOISE_CELL_SIDE][i % NOISE_CELL_SIDE] = mean;
    *cell = (NoiseCell){.x = piece->rect.x + left + NOISE_CELL_SIDE / 2,
                        .y = piece->rect.y + top + NOISE_CELL_SIDE / 2};
    float kept = 0;
    for (int c = 0; c < channels; c++) {
        cell->mean[c] = mean[c];
        cell->brightness += mean[c] / (float)channels;
        cell->at_limit[c] = reader->settings->bounded ? (float)at_limit[c] / (float)samples : 0;
        kept += powf(1 - cell->at_limit[c], CLIPPING_POWER) / (float)channels;
    }
    return kept * (float)own / NOISE_CELL_AREA;
}

/* Share of the pixels that equal both the one to their left and the one above. Dots of a dither
 * alternate, so there one of these or of the two diagonal ones will do. */
static float share_repeated(const NoiseSquare *square, bool dithered)
{
    int count = 0;
    for (int y = 1; y < NOISE_CELL_SIDE; y++)
        for (int x = 1; x < NOISE_CELL_SIDE - 1; x++) {
            const Quad value = square->value[y][x], *above = &square->value[y - 1][x];
            const bool left = quad_every(value == square->value[y][x - 1], 4);
            count += dithered
                         ? left || quad_every(value == above[0], 4) ||
                               quad_every(value == above[-1], 4) || quad_every(value == above[1], 4)
                         : left && quad_every(value == above[0], 4);
        }
    return (float)count / ((NOISE_CELL_SIDE - 1) * (NOISE_CELL_SIDE - 2));
}

static bool is_drawn(const NoiseCellReader *reader, const NoiseSquare *square, float repeated)
{
    const Quad *value = &square->value[0][0];
    float low = INFINITY, high = -INFINITY, sum[NOISE_CELL_AREA];
    for (int i = 0; i < NOISE_CELL_AREA; i++) {
        sum[i] = quad_sum(value[i]);
        low = sum[i] < low ? sum[i] : low;
        high = sum[i] > high ? sum[i] : high;
    }
    int extreme = 0;
    for (int i = 0; i < NOISE_CELL_AREA; i++)
        extreme += (sum[i] == low) | (sum[i] == high);
    const float contrast = (high - low) / (float)reader->settings->channels;
    return (contrast > DRAWN_CONTRAST * reader->settings->unit ||
            (reader->settings->dithered && contrast > 0)) &&
           (repeated > DRAWN_REPEATS || (float)extreme > DRAWN_EXTREMES * NOISE_CELL_AREA);
}

/* Transforms columns into rows, so that twice is the transform in both directions. */
static void transform_columns(const NoiseCellReader *reader, const NoiseSquare *in,
                              NoiseSquare *out)
{
    for (int x = 0; x < NOISE_CELL_SIDE; x++)
        dct_forward(NOISE_CELL_SIDE, reader->basis, (const Quad *)in->value + x, NOISE_CELL_SIDE,
                    out->value[x], 1);
}

static void to_opponent(const NoiseCellReader *reader, const NoiseCell *cell, NoiseSquare *square)
{
    const Quad mean = quad_load(cell->mean);
    for (Quad *value = &square->value[0][0]; value < &square->value[0][0] + NOISE_CELL_AREA;
         value++) {
        const Quad centred = *value - mean;
        *value = reader->opponent[0] * centred[0] + reader->opponent[1] * centred[1] +
                 reader->opponent[2] * centred[2] + reader->opponent[3] * centred[3];
    }
}

typedef struct {
    /* (l1 - l2) / (l1 + l2), of the eigenvalues of their covariance. */
    float coherence;
    /* The mean of their fourth powers over the squared mean of their squares. */
    float concentration;
} NoiseGradients;

/* Of luma, less their mean. They are taken on sums of 2x2 pixels, where texture stands out more
 * from noise. */
static NoiseGradients describe_gradients(const NoiseSquare *square)
{
    enum {
        INNER = NOISE_CELL_SIDE - 3,
        COUNT = INNER * INNER
    };
    float sum[NOISE_CELL_SIDE - 1][NOISE_CELL_SIDE - 1];
    float along[COUNT], down[COUNT], mean_along = 0, mean_down = 0;
    for (int y = 0; y < NOISE_CELL_SIDE - 1; y++)
        for (int x = 0; x < NOISE_CELL_SIDE - 1; x++)
            sum[y][x] = square->value[y][x][0] + square->value[y][x + 1][0] +
                        square->value[y + 1][x][0] + square->value[y + 1][x + 1][0];
    for (int y = 1, i = 0; y <= INNER; y++)
        for (int x = 1; x <= INNER; x++, i++) {
            mean_along += along[i] = sum[y][x + 1] - sum[y][x - 1];
            mean_down += down[i] = sum[y + 1][x] - sum[y - 1][x];
        }
    double xx = 0, xy = 0, yy = 0, fourths = 0;
    for (int i = 0; i < COUNT; i++) {
        const double dx = along[i] - mean_along / COUNT, dy = down[i] - mean_down / COUNT;
        xx += dx * dx;
        xy += dx * dy;
        yy += dy * dy;
        fourths += (dx * dx + dy * dy) * (dx * dx + dy * dy);
    }
    const double squares = xx + yy + 1e-30;
    return (NoiseGradients){(float)(hypot(xx - yy, 2 * xy) / squares),
                            (float)(COUNT * fourths / (squares * squares))};
}

/* To the cosine coefficients, less those of the plane that the lowest two show. */
static void transform(const NoiseCellReader *reader, NoiseSquare *square)
{
    NoiseSquare half;
    transform_columns(reader, square, &half);
    transform_columns(reader, &half, square);
    /* The odd coefficients of a ramp fall about as 1 / u^2. */
    for (int u = 3; u < NOISE_CELL_SIDE / 2; u += 2) {
        square->value[0][u] -= square->value[0][1] / (float)(u * u);
        square->value[u][0] -= square->value[1][0] / (float)(u * u);
    }
}

/* Returns whether the energies can be those of noise. */
static bool set_energy(const NoiseCellReader *reader, const NoiseSquare *coefficients, float kept,
                       NoiseEnergy *energy)
{
    Quad squares[SCALES + 1] = {0};
    double fourths = 0;
    for (int v = 0; v < NOISE_CELL_SIDE; v++)
        for (int u = 0; u < NOISE_CELL_SIDE; u++) {
            const Quad square = coefficients->value[v][u] * coefficients->value[v][u];
            squares[reader->scale[v][u]] += square;
            fourths += reader->scale[v][u] < 2 ? (double)square[0] * square[0] : 0;
        }
    const int channels = reader->settings->channels;
    for (int scale = 0; scale < SCALES; scale++) {
        const Quad mean = squares[scale] / (kept * (float)noise_cell_terms[scale]);
        energy->at[LUMA][scale] = mean[0];
        energy->at[CHROMA][scale] =
            channels > 1 ? (mean[1] + mean[2] + mean[3]) / (float)(channels - 1) : 0;
    }
    const double fine = (double)squares[0][0] + squares[1][0];
    const float total = noise_energy_total(energy, channels);
    return total > 1e-20f && total < 1e20f &&
           (total < PATTERN_VARIANCE || fourths * (noise_cell_terms[0] + noise_cell_terms[1]) <=
                                            PATTERN_KURTOSIS * fine * fine);
}

static void append(const NoiseCellReader *reader, int left, int top, NoiseCells *cells)
{
    NoiseSquare square;
    NoiseCell *cell = &cells->cell[cells->count];
    const float kept = load(reader, left, top, &square, cell);
    if (kept < 0)
        return;
    const float repeated = share_repeated(&square, reader->settings->dithered);
    if (is_drawn(reader, &square, repeated)) {
        cells->drawn++;
    } else if (kept >= LEAST_KEPT) {
        to_opponent(reader, cell, &square);
        const NoiseGradients gradients = describe_gradients(&square);
        if (gradients.concentration > SPOT_CONCENTRATION && gradients.coherence < SPOT_COHERENCE)
            return;
        cell->coherence = gradients.coherence;
        transform(reader, &square);
        cells->count += set_energy(reader, &square, kept, &cell->energy);
    }
}

void noise_cells_collect(const NoiseCellSettings *settings, const RefitBuffer *piece,
                         const uint8_t *repaired, NoiseCells *cells)
{
    NoiseCellReader reader = {.settings = settings, .piece = piece, .repaired = repaired};
    const Opponent opponent = opponent_for(settings->channels);
    for (int c = 0; c < settings->channels; c++)
        for (int k = 0; k < settings->channels; k++)
            reader.opponent[c][k] = opponent.row[k][c] / settings->unit;
    dct_half_basis(NOISE_CELL_SIDE, reader.basis);
    for (int v = 0; v < NOISE_CELL_SIDE; v++)
        for (int u = 0; u < NOISE_CELL_SIDE; u++)
            for (int scale = 0; scale < SCALES; scale++)
                reader.scale[v][u] += u * u + v * v < scale_from[scale];
    for (int top = 0; top + NOISE_CELL_SIDE <= piece->rect.height; top += settings->step)
        for (int left = 0; left + NOISE_CELL_SIDE <= piece->rect.width; left += settings->step)
            append(&reader, left, top, cells);
}
