/* The energy of squares of 16x16 pixels by scale: the data of a measurement. */
#pragma once

#include "measure/noise/noise.h"

#define NOISE_CELL_SIDE 16
/* A cell is too small for the coarsest of the measurement's scales. */
#define NOISE_CELL_SCALES (REFIT_NOISE_SCALES - 1)

/* The cosine coefficients of a cell at each scale. */
extern const int noise_cell_terms[NOISE_CELL_SCALES];

/* The mean square of a coefficient, in luma and in a chroma. White noise has its variance in each.
 */
typedef struct {
    float at[2][NOISE_CELL_SCALES];
} NoiseEnergy;

typedef struct {
    NoiseEnergy energy; /* as it would be without clipping and impulses */
    float mean[REFIT_MAX_CHANNELS];
    float at_limit[REFIT_MAX_CHANNELS]; /* share of the values that are 0 or 1 */
    float brightness;
    float coherence; /* 0 if luma varies alike in all directions, and 1 along a straight edge */
    int x, y;        /* of its middle */
} NoiseCell;

typedef struct {
    NoiseCell *cell;
    size_t count;
    size_t drawn; /* cells that are left out as lines, type or dots on plain ground */
} NoiseCells;

typedef struct {
    int channels; /* the first few of a piece */
    bool bounded, dithered;
    float unit; /* of the energies' roots */
    int step;   /* between cells */
} NoiseCellSettings;

/* The most cells that a piece gives. */
size_t noise_cells_most(const NoiseCellSettings *settings, RefitRect piece);

/* Appends the cells that can tell of noise. `repaired` is 1 for each pixel of the piece that was
 * interpolated, and so has no noise of its own. */
void noise_cells_collect(const NoiseCellSettings *settings, const RefitBuffer *piece,
                         const uint8_t *repaired, NoiseCells *cells);

/* The variance of a pixel with these energies, as a mean over the channels. */
float noise_energy_total(const NoiseEnergy *energy, int channels);
