/* Single pixels that stand far out from all around them. */
#pragma once

#include "measure/noise/impulses.h"

/* Pixels that a test reads on each side. */
#define SPIKE_MARGIN 2

typedef enum {
    SPIKE_NONE,
    SPIKE_LIGHT,    /* brighter in all channels: a hot pixel, or a very sharp star */
    SPIKE_WHITE,    /* the same, but at full scale */
    SPIKE_DARK,     /* darker in all channels */
    SPIKE_COLOURED, /* as no lens draws it */
} Spike;

typedef struct {
    ImpulseScale scale;
    float threshold; /* how far a spike stands out at least */
} SpikeTest;

/* Over noise of this sigma. */
SpikeTest spike_test(const RefitNoise *noise, float sigma);

/* The first x, from `x` to before `end`, at which row y has a spike, and its kind; or `end`. */
int spike_next(const RefitBuffer *image, int x, int end, int y, SpikeTest test, Spike *kind);

/* The kind of an outlier that need not be alone; none if it does not stand out by the threshold,
 * has spread to its neighbours as a star has, or is part of a line. */
Spike outlier_kind(const RefitBuffer *image, int x, int y, SpikeTest test);
