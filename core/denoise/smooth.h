/* Removes the noise that is no impulse. */
#pragma once

#include "denoise/plan.h"

int smooth_margin(const Plan *plan);

/* The part of it that is read from Smoothing.input. */
int smooth_patch_margin(const Plan *plan);

/* Floats of memory for any output up to this size, from an image with these channels. */
size_t smooth_floats(const Plan *plan, int width, int height, int channels);

typedef struct {
    const Plan *plan;          /* has channels */
    const RefitBuffer *input;  /* read as far as smooth_patch_margin */
    const RefitBuffer *coarse; /* where the first release finds blotches; to smooth_margin */
    float *memory;
} Smoothing;

/* Reports its progress as this part of the job. */
RefitStatus smooth_block(Job *job, const Smoothing *smoothing, const RefitBuffer *output,
                         double from, double to);
