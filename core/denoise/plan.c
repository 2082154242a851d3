#include "denoise/plan.h"

#include <math.h>

#include "base/rect.h"

/* Keeps the fit of a channel without noise well posed. */
#define LEAST_VARIANCE 1e-6
/* A channel with hardly any noise must not decide alone which patches are alike. So its unit is at
 * least this share of the largest. */
#define LEAST_UNIT 0.8

static void plan_spectrum(Plan *plan, Component component, double gain)
{
    SpectrumPower power;
    for (int v = 0; v < SPECTRUM_STEPS; v++)
        for (int u = 0; u <= v; u++) {
            const double frequency = hypot(spectrum_frequency(u), spectrum_frequency(v));
            power.at[v][u] = power.at[u][v] =
                gain * gain * noise_power(&plan->noise, component, frequency) + LEAST_VARIANCE;
        }
    spectrum_by_size(&power, plan->spectrum[component]);
}

static double sigma_of(const RefitNoise *noise, Component component)
{
    double covariance[NOISE_LAGS][NOISE_LAGS];
    noise_covariance(noise, component, covariance);
    return sqrt(covariance[0][0]);
}

void plan_denoise(Plan *plan, const RefitDenoiseOptions *options, const RefitNoise *noise,
                  int channels)
{
    *plan =
        (Plan){.noise = *noise,
               .as_first_release = noise->version == 1 && options->effort == REFIT_EFFORT_NORMAL,
               .recipe = recipe_for(options->effort)};
    if (options->noise > 0)
        noise_set_white(&plan->noise, (float)options->noise);
    noise = &plan->noise;

    /* Up to 1, strength leaves an even share of the grain. Beyond, it takes more for noise. */
    const double strength[2] = {options->strength, options->strength * options->chroma};
    const double sigma[2] = {sigma_of(noise, LUMA), sigma_of(noise, CHROMA)};
    channels = noise->grey ? 1 : int_min(channels, REFIT_MAX_CHANNELS);
    const double largest = channels > 1 ? fmax(sigma[LUMA], sigma[CHROMA]) : sigma[LUMA];
    if (options->strength == 0 || largest < 1e-15)
        return;

    plan->channels = channels;
    const Opponent opponent = opponent_for(channels);
    double gain[2] = {0};
    for (int k = 0; k < channels; k++) {
        Channel *channel = &plan->channel[k];
        const Component component = plan_component(k);
        const double unit = fmax(sigma[component], LEAST_UNIT * largest);
        gain[component] = 1 / unit * fmax(strength[component], 1);
        for (int c = 0; c < channels; c++) {
            channel->from_pixel[c] = (float)(opponent.row[k][c] / unit);
            channel->to_pixel[c] = (float)(opponent.row[k][c] * unit);
        }
        channel->share = (float)fmin(strength[component], 1);
    }
    plan->declip = noise->bounded ? noise->clipping * plan->channel[0].share : 0;
    if (plan->as_first_release) {
        first_plan(&plan->first, noise, channels, gain);
        plan->first.blotches = channels > 1 && options->chroma > 0;
        return;
    }
    for (int k = 0; k < int_min(channels, 2); k++)
        plan_spectrum(plan, plan_component(k), gain[k]);
}
