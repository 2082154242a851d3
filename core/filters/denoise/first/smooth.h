/* As denoise/smooth.h, by the method of the first release. */
#pragma once

#include "filters/denoise/smoothing.h"

int first_margin(const FirstPlan *plan);
size_t first_floats(const FirstPlan *plan, int width, int height, int channels);
RefitStatus first_smooth_block(Job *job, const DenoiseSmoothing *smoothing,
                               const RefitBuffer *output, double from, double to);
