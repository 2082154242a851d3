/* What the steps of Denoise need to know, worked out once from the options and the measurement.
 *
 * The steps work on luma and chroma, each in a unit near its own noise. */
#pragma once

#include "base/rect.h"
#include "filters/denoise/first/plan.h"
#include "filters/denoise/power.h"

typedef struct {
    float from_pixel[REFIT_MAX_CHANNELS], to_pixel[REFIT_MAX_CHANNELS];
    float share; /* of the noise found, that is removed */
} DenoiseChannel;

typedef struct {
    RefitNoise noise;
    int channels; /* 1 for a grey image, and 0 if there is no noise to remove */
    DenoiseChannel channel[REFIT_MAX_CHANNELS];
    float declip; /* share of the bias from clipped noise that is undone */

    bool as_first_release; /* then `first` is set, and not what follows it */
    FirstPlan first;
    DenoiseRecipe recipe;
    DenoiseSpectrum spectrum[2][RECIPE_SIZES];
    float steady; /* share of the variance that does not follow brightness and place */
    bool jpeg;    /* the result is held to `constraint` */
    JpegConstraint constraint;
} DenoisePlan;

static inline Component plan_component(int channel)
{
    return channel ? CHROMA : LUMA;
}

/* The arguments are checked, and `channels` is the image's. */
void plan_denoise(DenoisePlan *plan, const RefitDenoiseOptions *options, const RefitNoise *noise,
                  int channels);

/* The same without the spectra, which no margin depends on. */
void plan_outline(DenoisePlan *plan, const RefitDenoiseOptions *options, const RefitNoise *noise,
                  int channels);
