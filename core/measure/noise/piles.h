/* Reads the noise from a group of cells.
 *
 * A cell's energy is that of the noise, which varies little, plus that of the picture, which varies
 * over orders of magnitude. So the cells without detail pile up at the bottom of the group. Where
 * there are none, the bottom is texture. It gives itself away by lying loosely, by having a
 * direction, by rising on towards coarse scales, and by lying far above other groups. */
#pragma once

#include "measure/noise/cells.h"

/* A cell with its energy divided by what brightness and place are known to do to the noise. */
typedef struct {
    const NoiseCell *cell;
    float factor; /* on the energy */
    float level;  /* the logarithm of the total energy, after that */
    int group;
} PileEntry;

typedef struct {
    NoiseEnergy noise;
    float variance;         /* of a pixel, in that noise */
    float ceiling;          /* the same with the texture left in */
    float level;            /* the middle of its cells */
    float trust;            /* 0 to 1 */
    float count;            /* of the cells in the pile; 0 if the group is too small */
    float brightness, x, y; /* their means */
} Pile;

typedef struct {
    int channels;
    float floor;  /* a level that the picture's calmer groups have */
    float *spare; /* room for a float for each entry */
} PileSettings;

/* The entries are sorted by level. */
Pile pile_read(const PileEntry *entries, size_t count, const PileSettings *settings);
