/* Fills the missing pixels of one tile by local fits, each pass steered by the one before, as in
 * the iterative steering kernel regression of Takeda, Farsiu and Milanfar (2007). */
#pragma once

#include "base/job.h"
#include "image/planes.h"

typedef struct {
    int passes;  /* 2 to 4 */
    int reach;   /* knots are sought this far from a pixel, 6 to 24 */
    float noise; /* standard deviation; above 0, known pixels are estimated too */
} LocalFill;

/* Pixels of input needed on each side of the output. */
int local_fill_margin(const LocalFill *fill);

/* Floats of scratch memory for an output of at most this size; a multiple of MAX_LANES. */
size_t local_fill_floats(const LocalFill *fill, RefitRect area, int channels);

/* `knots` covers exactly `area` grown by the margin, with values that span about 1. Its confidence
 * is 0 outside `image`. Where it is 0 inside, the value is a prior: a rough, finite guess that
 * counts only where knots are far.
 *
 * Returns planes in `scratch`, laid out like `knots` and sharing its confidence, that hold the
 * estimate for `area`; unless the job was stopped. Runs on the calling thread alone. */
Planes local_fill(Job *job, const LocalFill *fill, const Planes *knots, RefitRect image,
                  RefitRect area, Scratch scratch);
