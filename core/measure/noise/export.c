/* Fitting a measurement into the shorter struct of an older header. */
#include <math.h>

#include "base/options.h"
#include "measure/noise/light.h"
#include "measure/noise/noise.h"

/* Restates the noise of the curved values c(v) as that of v, to first order:
 * sigma(v) = sigma_c(c(v)) / c'(v). The summary is of v already, and sets the scales' size. */
static void drop_toe(RefitNoise *noise)
{
    RefitNoise curved = *noise;
    curved.darkest = light_curved(noise->toe, noise->darkest);
    curved.brightest = light_curved(noise->toe, noise->brightest);
    double covariance[NOISE_LAGS][NOISE_LAGS];
    noise_covariance(&curved, LUMA, covariance);
    const double ratio = noise->luma / sqrt(covariance[0][0]);
    const double gain = isnormal(ratio) ? ratio : 1;
    for (int i = 0; i < 2 * REFIT_NOISE_SCALES; i++) {
        float *sigma = &noise->by_scale[i / REFIT_NOISE_SCALES][i % REFIT_NOISE_SCALES];
        *sigma = (float)fmin(gain * *sigma, NOISE_LARGEST);
    }
    const float step = (noise->brightest - noise->darkest) / (REFIT_NOISE_LEVELS - 1);
    for (int level = 0; level < REFIT_NOISE_LEVELS; level++) {
        const float value = noise->darkest + (float)level * step;
        const double factor = noise_factor(&curved, light_curved(noise->toe, value)) /
                              (gain * light_slope(noise->toe, value));
        noise->by_brightness[level] =
            (float)double_clamp(factor, NOISE_LEAST_FACTOR, NOISE_MOST_FACTOR);
    }
    noise->toe = 0;
}

/* Keeps of black and white only what is still true with a unit of 1. */
static void drop_unit(RefitNoise *noise)
{
    noise->bounded &= noise->unit < 1;
    noise->clipping *= noise->bounded;
    noise->salt_pepper = 0;
    noise->jpeg = (RefitJpegTrace){.chroma_width = 1, .chroma_height = 1};
}

/* Of the fields that older headers lack, `toe`, `dithered` and `unit` change what others mean. The
 * factors by place are 1 for the usual noise, and JPEG's trace stands alone. */
void noise_export(RefitNoise *theirs, const RefitNoise *ours)
{
    RefitNoise fitting = *ours;
    if (theirs->size <= offsetof(RefitNoise, unit) && fitting.unit != 1)
        drop_unit(&fitting);
    if (theirs->size <= offsetof(RefitNoise, toe) && fitting.toe > 0)
        drop_toe(&fitting);
    if (theirs->size <= offsetof(RefitNoise, dithered) && fitting.dithered)
        fitting.impulses = 0;
    options_init(theirs, theirs->size, &fitting, sizeof fitting);
}
