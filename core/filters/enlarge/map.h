/* Separable linear maps between the planes of a tile at its different sizes. */
#pragma once

#include "image/resample/axis.h"

/* No side of a plane is longer. */
#define ENLARGE_LONGEST_SIDE 320
#define ENLARGE_MOST_TAPS 12

/* One side of a source plane and of a target plane, within the whole picture. */
typedef struct {
    ResampleAxis axis;
    ResampleSpan from, to;
} EnlargeSpans;

typedef struct {
    int from, to, taps;
    ResampleSpan whole; /* the target pixels that have all their taps; the others are not valid */
    int first[ENLARGE_LONGEST_SIDE];
    float weight[ENLARGE_LONGEST_SIDE * ENLARGE_MOST_TAPS];
} EnlargeTaps;

typedef struct {
    EnlargeTaps across, down;
} EnlargeMap;

void enlarge_taps_interpolate(EnlargeTaps *taps, EnlargeSpans spans, const ResampleKernel *kernel);

/* How a small picture is taken to come from a large one. */
void enlarge_taps_reduce(EnlargeTaps *taps, EnlargeSpans spans);

/* Planes have packed rows. `between` has room for the larger width by the larger height. An even
 * area keeps its value exactly. */
void enlarge_map(const EnlargeMap *map, const float *from, float *between, float *to);
