#include "filters/denoise/denoiser.h"

#include "filters/denoise/encoding.h"
#include "filters/denoise/smooth.h"

void denoiser_plan(Denoiser *denoiser, const RefitDenoiseOptions *options, const RefitNoise *noise,
                   int channels)
{
    *denoiser = (Denoiser){.repair = repair_plan(options, noise, channels)};
    plan_denoise(&denoiser->plan, options, noise, channels);
}

/* The first release finds blotches in the input as it is, unless its impulses are many: a few
 * hardly move the means of cells, and the margins of the two steps need not add up then. */
int denoiser_repaired_margin(const Denoiser *denoiser)
{
    const DenoisePlan *plan = &denoiser->plan;
    return encoding_margin(plan) +
           (denoiser->repair.dense ? smooth_margin(plan) : smooth_patch_margin(plan));
}

int denoiser_planned_margin(const Denoiser *denoiser)
{
    return int_max(smooth_margin(&denoiser->plan),
                   denoiser_repaired_margin(denoiser) + repair_margin(&denoiser->repair));
}

/* A measurement that calls for every step. */
static RefitNoise worst_noise(int version)
{
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    noise_set_white(&noise, 1);
    noise.impulses = 1;
    noise.version = version;
    noise.jpeg.chroma_width = noise.jpeg.chroma_height = 2;
    for (int i = 0; i < 2 * 8 * 8; i++)
        noise.jpeg.step[i / 64][i / 8 % 8][i % 8] = 1;
    return noise;
}

static int margin_for(const RefitDenoiseOptions *options, const RefitNoise *noise)
{
    Denoiser denoiser = {.repair = repair_plan(options, noise, REFIT_MAX_CHANNELS)};
    plan_outline(&denoiser.plan, options, noise, REFIT_MAX_CHANNELS);
    return denoiser_planned_margin(&denoiser);
}

int denoiser_margin(const RefitDenoiseOptions *options, const RefitNoise *noise)
{
    if (noise)
        return margin_for(options, noise);
    int margin = 0;
    for (int version = 1; version <= NOISE_VERSION; version++) {
        const RefitNoise worst = worst_noise(version);
        margin = int_max(margin, margin_for(options, &worst));
    }
    return margin;
}
