/* The coarse planes of a tile. */
#pragma once

#include "filters/enlarge/canvas.h"
#include "image/planes.h"

/* Planes that enlarge_load takes for a moment, besides one for each channel and for alpha. */
#define ENLARGE_LOAD_PLANES (REFIT_MAX_CHANNELS + 2)

typedef struct {
    const Resampling *resampling;
    const RefitBuffer *pixels; /* hold all that a tile reads */
    float range;               /* of the picture's values; above 0 */
    float unit;                /* its white */
} EnlargeSamples;

/* Colour is carried on under transparent pixels and gaps, so that it can be enlarged apart from
 * alpha. What was hidden there plays no part. */
typedef struct {
    Planes planes; /* with alpha as the confidence */
    float scale; /* a power of 2 that the values were multiplied by, to keep their squares finite */
    float range, white; /* scaled */
    bool solid;         /* every pixel is a sample */
} EnlargeCoarse;

EnlargeCoarse enlarge_load(EnlargeCanvas *canvas, const EnlargeSamples *samples);
