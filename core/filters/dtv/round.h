/* Digital total variation on the graph that links each pixel to its four neighbours. Equation
 * numbers are Sarra's.
 *
 * The channels share one strength, from the mean of their squared differences. A neighbour of less
 * confidence than the pixel counts less, by the ratio of the two: that is W of eq. 22. */
#pragma once

#include "base/buffer.h"
#include "base/workers.h"

/* a of eq. 11, times lambda: so scaling the values and 1 / lambda alike scales the result. */
#define DTV_REGULARISATION 0.005

#define DTV_MAX_LAMBDA 1e30
/* In units of the values, for a picture without noise. */
#define DTV_CLEAN_LAMBDA 1e6

/* Within a round each tile recomputes its margin; between rounds the pixels go through memory. */
#define DTV_ROUND_ITERATIONS 32

/* An iteration reads the neighbours' strengths, and so the neighbours' neighbours. */
#define DTV_REACH 2

/* Some iterations of eq. 7. */
typedef struct {
    double lambda, threshold;
    int iterations;
    const RefitBuffer *original; /* u^0; its edge is the image's */
    const RefitBuffer *from;     /* u^[n], over `to` and as far as the iterations reach */
    const RefitBuffer *to;
} DtvRound;

RefitStatus dtv_run_round(Job *job, const DtvRound *round);

/* The context of both is the round. */
KERNEL_DECLARE(TileTask, dtv_tile);
TileTask dtv_reference_tile;
