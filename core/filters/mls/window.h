/* The weights around a pixel, as tables for the kernels. */
#pragma once

#include "base/job.h"
#include "numeric/fit.h"

/* Scattered knots are fitted to blocks of pixels: this high, and as wide as the lanes allow. */
#define MLS_BLOCK_HEIGHT 4
#define MLS_BLOCK_MAX_WIDTH (MAX_LANES / MLS_BLOCK_HEIGHT)

typedef struct {
    double sigma;
    int radius;
    /* One quadrant: the weight at offset (x, y) is weight[y * (radius + 1) + x]. */
    float *weight;
    int *half_width; /* of each row of the quadrant */
    /* Only for scattered knots; see mls_window_block_index. */
    float *block_weight;
} MlsWindow;

/* The last offset along an axis that has any weight. */
static inline int mls_window_radius(RefitWeight weight, double sigma)
{
    int radius = (int)(FIT_REACH * sigma) + 1;
    while (fit_weight(weight, 1, &(double){radius / sigma}) == 0)
        radius--;
    return radius;
}

/* Where block_weight has the weights of a knot for a whole block, column after column; (x, y) is
 * the block's corner as seen from the knot. The table is padded for any block in reach. */
static inline int mls_window_block_index(int radius, int x, int y)
{
    const int columns = 2 * (radius + MLS_BLOCK_MAX_WIDTH) - 1;
    return ((y + radius + MLS_BLOCK_HEIGHT - 1) * columns + x + radius + MLS_BLOCK_MAX_WIDTH - 1) *
           MLS_BLOCK_HEIGHT;
}

/* Makes the tables for window->sigma. Call mls_window_free after a failure too. */
RefitStatus mls_window_tabulate(Job *job, MlsWindow *window, RefitWeight weight, bool scattered);
void mls_window_free(MlsWindow *window);
