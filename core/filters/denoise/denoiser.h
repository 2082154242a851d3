/* The two steps of Denoise, repair and then smoothing, and the input that they need together. */
#pragma once

#include "filters/denoise/plan.h"
#include "filters/denoise/repair.h"

typedef struct {
    DenoiseRepair repair;
    DenoisePlan plan;
} Denoiser;

/* The arguments are checked, and `channels` is the image's. */
void denoiser_plan(Denoiser *denoiser, const RefitDenoiseOptions *options, const RefitNoise *noise,
                   int channels);

/* How far around its output the smoothing reads repaired pixels. */
int denoiser_repaired_margin(const Denoiser *denoiser);

/* Of both steps, for any number of channels. With NULL for `noise`, for any measurement. */
int denoiser_margin(const RefitDenoiseOptions *options, const RefitNoise *noise);

/* The same of one that is planned. */
int denoiser_planned_margin(const Denoiser *denoiser);
