/* Colour noise that is coarser than a group of patches can see. */
#pragma once

#include "filters/denoise/first/steps.h"

/* The work is done on means of square cells, on a lattice fixed to the image's coordinates. */
#define BLOTCH_CELL 4
#define BLOTCH_ROUNDS 3
/* Round i reads 2^i cells around it. A pixel lies between two cells, whose far edge is up to five
 * pixels away. */
#define BLOTCH_CELLS_READ ((1 << BLOTCH_ROUNDS) - 1)
#define BLOTCH_MARGIN (BLOTCH_CELL * BLOTCH_CELLS_READ + 5)

/* Takes the blotches of `image` out of the noisy planes, within the tile. */
void first_remove_blotches(Worker *worker, const DenoiseField *field, const RefitBuffer *image,
                           RefitRect tile);
