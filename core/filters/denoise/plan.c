#include "filters/denoise/plan.h"

#include <math.h>

#include "base/rect.h"
#include "image/opponent.h"
#include "measure/noise/light.h"

/* Keeps the fit of a channel without noise well posed. */
#define LEAST_VARIANCE 1e-6
/* A channel with hardly any noise must not decide alone which patches are alike. So its unit is at
 * least this share of the largest. */
#define LEAST_UNIT 0.8

/* Up to 1, strength leaves an even share of the grain. Beyond, it takes more for noise. Sets the
 * factors that turn noise into what the steps take for it, and returns whether there is any. */
static bool plan_channels(DenoisePlan *plan, int channels, const double strength[2],
                          const double sigma[2], double gain[2])
{
    const double largest = channels > 1 ? fmax(sigma[LUMA], sigma[CHROMA]) : sigma[LUMA];
    if (strength[LUMA] == 0 || largest < 1e-15)
        return false;
    plan->channels = channels;
    const Opponent opponent = opponent_for(channels);
    for (int k = 0; k < channels; k++) {
        DenoiseChannel *channel = &plan->channel[k];
        const Component component = plan_component(k);
        const double unit = fmax(sigma[component], LEAST_UNIT * largest);
        gain[component] = 1 / unit * fmax(strength[component], 1);
        for (int c = 0; c < channels; c++) {
            channel->from_pixel[c] = (float)(opponent.row[k][c] / unit);
            channel->to_pixel[c] = (float)(opponent.row[k][c] * unit);
        }
        channel->share = (float)fmin(strength[component], 1);
    }
    plan->declip = plan->noise.bounded ? plan->noise.clipping * plan->channel[0].share : 0;
    return true;
}

static void plan_as_first_release(DenoisePlan *plan, int channels, const double strength[2])
{
    double sigma[2], gain[2] = {0};
    for (Component component = LUMA; component <= CHROMA; component++) {
        double covariance[NOISE_LAGS][NOISE_LAGS];
        noise_covariance(&plan->noise, component, covariance);
        sigma[component] = sqrt(covariance[0][0]);
    }
    if (!plan_channels(plan, channels, strength, sigma, gain))
        return;
    first_plan(&plan->first, &plan->noise, channels, gain);
    plan->first.blotches = channels > 1 && strength[CHROMA] > 0;
}

/* Sets the power in the unit of the planes, for the components that the plan has. */
static void plan_power(DenoisePlan *plan, int channels, const double strength[2], bool jpeg,
                       SpectrumPower power[2])
{
    const PowerSources sources = {&plan->noise, jpeg};
    plan->steady = (float)power_of(&sources, LUMA, &power[LUMA]);
    power_of(&sources, CHROMA, &power[CHROMA]);
    const double sigma[2] = {sqrt(power_mean(&power[LUMA])), sqrt(power_mean(&power[CHROMA]))};
    double gain[2] = {0};
    if (!plan_channels(plan, channels, strength, sigma, gain))
        return;
    for (Component component = LUMA; component <= plan_component(channels - 1); component++)
        for (int v = 0; v < SPECTRUM_STEPS; v++)
            for (double *at = power[component].at[v]; at < power[component].at[v] + SPECTRUM_STEPS;
                 at++)
                *at = *at * gain[component] * gain[component] + LEAST_VARIANCE;
    plan->jpeg = jpeg;
    plan->constraint = power_constraint(
        &plan->noise, (double[]){fmax(strength[LUMA], 1), fmax(strength[CHROMA], 1)});
}

static void outline(DenoisePlan *plan, const RefitDenoiseOptions *options, const RefitNoise *noise,
                    int channels, SpectrumPower power[2])
{
    *plan = (DenoisePlan){.noise = *noise,
                          .as_first_release =
                              noise->version == 1 && options->effort == REFIT_EFFORT_NORMAL,
                          .recipe = recipe_for(options->effort)};
    if (options->noise > 0)
        noise_set_white(&plan->noise, (float)options->noise);
    if (plan->noise.toe > 0) {
        plan->noise.darkest = light_curved(noise->toe, noise->darkest);
        plan->noise.brightest = light_curved(noise->toe, noise->brightest);
    }
    const double strength[2] = {options->strength, options->strength * options->chroma};
    channels = noise->grey ? 1 : int_min(channels, REFIT_MAX_CHANNELS);
    if (plan->as_first_release)
        plan_as_first_release(plan, channels, strength);
    else
        plan_power(plan, channels, strength,
                   options->jpeg == REFIT_JPEG_AUTO && jpeg_is_traced(&noise->jpeg), power);
}

void plan_outline(DenoisePlan *plan, const RefitDenoiseOptions *options, const RefitNoise *noise,
                  int channels)
{
    SpectrumPower power[2];
    outline(plan, options, noise, channels, power);
}

void plan_denoise(DenoisePlan *plan, const RefitDenoiseOptions *options, const RefitNoise *noise,
                  int channels)
{
    SpectrumPower power[2];
    outline(plan, options, noise, channels, power);
    for (int k = 0; k < int_min(plan->channels, 2) && !plan->as_first_release; k++)
        spectrum_by_size(&power[k], plan->spectrum[k]);
}
