/* The energy of 8x8 blocks by band of frequency, at four sizes: the data of a measurement. */
#pragma once

#include "base/workers.h"
#include "noise/noise.h"

#define BLOCK_SIDE 8
/* At depth d, a block's pixels are means of 2^d by 2^d. */
#define BLOCK_DEPTHS (REFIT_NOISE_SCALES - 1)

/* The cosine coefficients (u, v) with u + v from 1, from 4 and from 8. */
typedef enum {
    BAND_LOW,
    BAND_MIDDLE,
    BAND_HIGH,
    BANDS
} Band;
extern const int band_size[BANDS];

typedef struct {
    /* The mean square of a coefficient, as it would be without clipping and impulses. */
    float energy[2][BANDS];
    float mean[REFIT_MAX_CHANNELS];
    float at_limit[REFIT_MAX_CHANNELS]; /* share of the values that are 0 or 1 */
    float brightness;
    bool drawn; /* an edge between constant parts; its energies are 0 */
} Block;

typedef struct {
    Block *block;
    size_t count;
} Blocks;

typedef struct {
    int channels; /* the first few of a piece */
    bool bounded;
    float unit; /* of the energies' roots */
    int step;   /* between blocks at depth 0 */
} BlockSettings;

/* The most blocks that a piece gives at a depth. */
size_t blocks_most(const BlockSettings *settings, RefitRect piece, int depth);

/* Appends to the list of each depth. `repaired`, if not NULL, is 1 for each pixel that was
 * interpolated and so has no noise of its own. */
void blocks_collect(Worker *worker, const BlockSettings *settings, const RefitBuffer *piece,
                    const uint8_t *repaired, Blocks lists[BLOCK_DEPTHS]);
