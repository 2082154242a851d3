/* Runs Denoise block by block, so that its memory does not grow with the output. */
#pragma once

#include "filters/denoise/denoiser.h"

RefitStatus denoise_blocks(Job *job, const Denoiser *denoiser, const RefitBuffer *input,
                           const RefitBuffer *output);
