/* The public calls of Denoise. */

#include "base/buffer.h"
#include "base/options.h"
#include "filters/denoise/blocks.h"
#include "image/scale.h"

/* In units. Any more would remove no more. */
#define MOST_NOISE 1e6

void refit_denoise_options_init(RefitDenoiseOptions *options, size_t size)
{
    static const RefitDenoiseOptions defaults = {.strength = 1, .chroma = 1};
    options_init(options, size, &defaults, sizeof defaults);
}

static RefitStatus import_options(Job *job, RefitDenoiseOptions *ours,
                                  const RefitDenoiseOptions *theirs)
{
    refit_denoise_options_init(ours, sizeof *ours);
    TRY(options_import(job, ours, sizeof *ours, theirs));
    /* `effort` lies in the first release's padding, which a copy of the struct need not keep. */
    if (theirs->size <= offsetof(RefitDenoiseOptions, jpeg))
        ours->effort = REFIT_EFFORT_NORMAL;
    TRY(options_check(job, "noise", ours->noise, 0, LARGEST_SAMPLE));
    TRY(options_check(job, "strength", ours->strength, 0, 4));
    TRY(options_check(job, "chroma", ours->chroma, 0, 4));
    TRY(options_check(job, "effort", ours->effort, REFIT_EFFORT_NORMAL, REFIT_EFFORT_BEST));
    TRY(options_check(job, "jpeg", ours->jpeg, REFIT_JPEG_AUTO, REFIT_JPEG_OFF));
    return options_check(job, "impulses", ours->impulses, REFIT_IMPULSES_AUTO, REFIT_IMPULSES_OFF);
}

/* Restates both for values in units of 1, and returns the unit that they had. */
static float take_unit(RefitDenoiseOptions *options, RefitNoise *noise)
{
    const double unit = noise->unit;
    *noise = noise_in_units(noise);
    options->noise = fmin(options->noise / unit, MOST_NOISE);
    return (float)unit;
}

int refit_denoise_margin(const RefitDenoiseOptions *options, const RefitNoise *noise)
{
    Job job;
    RefitDenoiseOptions ours;
    RefitNoise measured;
    if (job_begin(&job, NULL) != REFIT_OK || import_options(&job, &ours, options) != REFIT_OK)
        return -1;
    if (noise && noise_import(&job, &measured, noise) != REFIT_OK)
        return -1;
    if (noise)
        take_unit(&ours, &measured);
    else
        ours.noise = fmin(ours.noise, MOST_NOISE);
    return denoiser_margin(&ours, noise ? &measured : NULL);
}

RefitStatus refit_denoise(const RefitDenoiseOptions *options, const RefitNoise *noise,
                          const RefitBuffer *input, const RefitBuffer *output, RefitRun *run)
{
    Job job;
    RefitDenoiseOptions ours;
    RefitNoise measured;
    TRY(job_begin(&job, run));
    TRY(import_options(&job, &ours, options));
    TRY(buffer_check_pair(&job, input, output));
    const double measuring = noise ? 0 : 0.05;
    const RefitSource source = refit_buffer_source(input);
    job_stage(&job, 0, measuring);
    TRY(noise ? noise_import(&job, &measured, noise) : noise_measure(&job, &source, &measured));

    const float unit = take_unit(&ours, &measured);
    Denoiser denoiser;
    denoiser_plan(&denoiser, &ours, &measured, input->channels);
    job_stage(&job, measuring, 1);
    return denoise_blocks(&job, &denoiser, unit, input, output);
}
