/* What all tiles of one MLS call share, and the ways to compute a tile. */
#pragma once

#include "base/buffer.h"
#include "base/workers.h"
#include "filters/mls/window.h"

/* Enough to double from the smallest sigma to the widest window. */
#define MLS_MAX_WINDOWS 10

/* Up to this degree the normal equations are conditioned well enough for float. */
#define MLS_LOW_DEGREE 2

typedef struct {
    RefitMlsOptions options;
    Fit fit;
    /* The user's window, then wider ones for pixels that subsampling leaves with too few knots. */
    MlsWindow windows[MLS_MAX_WINDOWS];
    int window_count;
    const RefitBuffer *input, *output;
} MlsPlan;

/* Completes an output pixel that has no fit, and so is a copy: it has no slope, or NaN stays. */
static inline void mls_pass_over(const MlsPlan *plan, float *copy)
{
    for (int c = 0; c < plan->fit.channels && plan->fit.result_term > 0; c++)
        copy[c] = isfinite(copy[c]) ? 0 : NAN;
}

/* The context of each is the plan. */
typedef struct {
    TileTask *separable; /* plain MLS on all pixels, for a weight that is a product in x and y */
    TileTask *dense;     /* anything on all pixels */
    TileTask *scattered; /* anything on subsampled pixels */
} MlsKernels;

KERNEL_DECLARE(const MlsKernels, mls_low_degree_kernels);
KERNEL_DECLARE(const MlsKernels, mls_high_degree_kernels);

TileTask mls_reference_tile;
