/* Between the sizes of the picture. Noise that is coarser than a patch is found in a smaller size,
 * and only the low frequencies of that result are used: the conservative recomposition of
 * Facciolo, Pierazzo and Morel (2017). */
#pragma once

#include "filters/denoise/stage.h"

/* Cells of the smaller size that pyramid_merge reads around those of its pixels. */
#define PYRAMID_MARGIN 2

typedef struct {
    const DenoiseStage *fine, *coarse;
} PyramidStep;

/* Each is a task on bands, with a PyramidStep as its context. */

/* Sets whole rows of the coarse planes from the fine ones. */
TileTask pyramid_reduce;
/* Turns cells of the coarse estimate into what it adds to the fine one. */
TileTask pyramid_compare;
/* Adds that to pixels of the fine estimate. */
TileTask pyramid_merge;
