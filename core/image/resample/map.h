/* Separable linear maps between planes of floats at two sizes, with the taps of one tile. */
#pragma once

#include "image/resample/axis.h"

/* No side of a plane is longer. */
#define RESAMPLE_MAP_SIDE 320
#define RESAMPLE_MAP_TAPS 12

/* One side of a source plane and of a target plane, within the whole picture. */
typedef struct {
    ResampleAxis axis;
    ResampleSpan from, to;
} ResampleSpans;

typedef struct {
    int from, to, taps;
    ResampleSpan whole; /* the target pixels that have all their taps; the others are not valid */
    int first[RESAMPLE_MAP_SIDE];
    float weight[RESAMPLE_MAP_SIDE * RESAMPLE_MAP_TAPS];
} ResampleTaps;

typedef struct {
    ResampleTaps across, down;
} ResampleMap;

void resample_taps_interpolate(ResampleTaps *taps, ResampleSpans spans,
                               const ResampleKernel *kernel);

/* By up to 3 times: by area at a softness of 0, and by a cubic as wide as the factor at 1. */
void resample_taps_reduce(ResampleTaps *taps, ResampleSpans spans, double softness);

/* Planes have packed rows. `between` has room for the larger width by the larger height. An even
 * area keeps its value exactly. */
void resample_map(const ResampleMap *map, const float *from, float *between, float *to);
