/* The first estimate: the cosine transforms of sliding windows are shrunk and averaged (Yu and
 * Sapiro 2011), each coefficient by the energy around it, as recipe.h says. */
#pragma once

#include "filters/denoise/field.h"

#define PILOT_SIDE SPECTRUM_SIDE
/* A window counts if all its pixels are samples, and it starts on an even row or the window above
 * or below it does not count for want of samples. */
#define PILOT_MARGIN PILOT_SIDE

/* So that the windows which reach a tile fill whole vectors. */
#define PILOT_TILE_WIDTH (128 - (PILOT_SIDE - 1))
#define PILOT_TILE_HEIGHT 96

typedef struct {
    const DenoiseField *field; /* unusable is set for windows */
    int size;
    float *covered; /* set to 1 where a window has the pixel, else 0 */
} Pilot;

/* Sets the guide in a tile. A window that keeps shares w of its coefficients votes with
 * 1 / (1 + sum w^2). */
typedef void PilotMake(Worker *worker, const Pilot *pilot, RefitRect tile);

KERNEL_DECLARE(PilotMake, pilot_make);
PilotMake pilot_make_reference;

/* The frequencies next to (u, v), but for the mean. */
static inline int pilot_neighbours(int u, int v)
{
    const int last = PILOT_SIDE - 1;
    return (3 - (u == 0) - (u == last)) * (3 - (v == 0) - (v == last)) - 1 - (u < 2 && v < 2);
}
