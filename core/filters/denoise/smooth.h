/* Removes the noise that is no impulse. */
#pragma once

#include "filters/denoise/smoothing.h"

int smooth_margin(const DenoisePlan *plan);

/* The part of it that is read from DenoiseSmoothing.input. */
int smooth_patch_margin(const DenoisePlan *plan);

/* Floats of memory for any output up to this size, from an image with these channels. */
size_t smooth_floats(const DenoisePlan *plan, int width, int height, int channels);

RefitStatus smooth_block(Job *job, const DenoiseSmoothing *smoothing, const RefitBuffer *output);
