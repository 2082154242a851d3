/* Restating a measurement for another scale of values. */
#include <math.h>

#include "measure/noise/light.h"
#include "measure/noise/noise.h"

static void multiply(float *value, double factor)
{
    *value = (float)double_clamp(*value * factor, -NOISE_LARGEST, NOISE_LARGEST);
}

RefitNoise noise_scaled(const RefitNoise *noise, double factor)
{
    RefitNoise scaled = *noise;
    if (factor == 1)
        return scaled;
    float *const values[] = {&scaled.sigma,   &scaled.luma,      &scaled.chroma,
                             &scaled.darkest, &scaled.brightest, &scaled.toe};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++)
        multiply(values[i], factor);
    scaled.unit = (float)(noise->unit * factor);
    /* The curve for light is g(toe) (sqrt(v + toe) - sqrt(toe)). */
    const double on_scales =
        scaled.toe > 0 ? sqrt(factor) * light_gain(scaled.toe) / light_gain(noise->toe) : factor;
    for (int i = 0; i < 2 * REFIT_NOISE_SCALES; i++)
        multiply(&scaled.by_scale[i / REFIT_NOISE_SCALES][i % REFIT_NOISE_SCALES], on_scales);
    return scaled;
}

RefitNoise noise_in_units(const RefitNoise *noise)
{
    RefitNoise scaled = noise_scaled(noise, 1 / noise->unit);
    scaled.unit = 1;
    return scaled;
}
