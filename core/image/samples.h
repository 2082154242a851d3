/* Pieces spread evenly over an image, for analyses whose work must not grow with it. */
#pragma once

#include "base/job.h"

#define SAMPLES_MAX 64

typedef struct {
    RefitBuffer piece[SAMPLES_MAX]; /* with packed rows */
    int count;
    float *memory; /* of all pieces; released with memory_free(), also after an error */
} Samples;

/* Reads up to `wanted` squares of a grid with cells of `side` pixels, cut to the image: all of
 * them if that is enough. A piece without a sample is passed over, and another tried, up to four
 * times `wanted` in all. Checks the source. */
RefitStatus samples_read(Job *job, const RefitSource *image, int side, int wanted,
                         Samples *samples);
