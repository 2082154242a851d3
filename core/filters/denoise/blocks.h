/* Runs Denoise block by block, so that its memory does not grow with the output. */
#pragma once

#include "filters/denoise/denoiser.h"

/* The denoiser is planned for the values over `unit`. */
RefitStatus denoise_blocks(Job *job, const Denoiser *denoiser, float unit, const RefitBuffer *input,
                           const RefitBuffer *output);
