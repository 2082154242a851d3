#include "denoise/plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Keeps the fit of a channel without noise well posed. */
#define LEAST_VARIANCE 1e-6

static void plan_channel(Channel *channel, const RefitNoise *noise, Component component,
                         double gain)
{
    double covariance[NOISE_LAGS][NOISE_LAGS];
    noise_covariance(noise, component, covariance);
    /* Noise that is alike in neighbouring pixels passes for detail more often, and more of it stays
     * in the guide. */
    const double alike = covariance[0][0] > 0 ? fmax(covariance[0][1] / covariance[0][0], 0) : 0;
    const double weight = gain * gain * (1 + 0.6 * alike);
    for (int i = 0; i < PATCH_AREA; i++) {
        for (int j = 0; j < PATCH_AREA; j++) {
            const int dy = abs(i / PATCH_SIDE - j / PATCH_SIDE);
            const int dx = abs(i % PATCH_SIDE - j % PATCH_SIDE);
            channel->covariance[i][j] =
                (float)(covariance[dy][dx] * weight + (i == j) * LEAST_VARIANCE);
        }
    }
    for (int scale = 0; scale < REFIT_NOISE_SCALES; scale++)
        channel->by_scale[scale] = (float)(noise->by_scale[component][scale] * gain);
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
    /* Found by search on photographs. Smaller groups score as well, but leave a fine hatching where
     * strong noise happens to repeat. */
    *plan = (Plan){
        .noise = *noise,
        .pass = {{.step = 8,
                  .window = 12,
                  .members = 120,
                  .mix = 0.35f,
                  .own_weight = 6,
                  .leftover = 0.1f,
                  .noise_weight = 1.2f},
                 {.step = 4,
                  .window = 16,
                  .members = 56,
                  .mix = 0.04f,
                  .own_weight = 10,
                  .leftover = 0.04f,
                  .noise_weight = 0.8f}},
    };
    if (options->noise > 0)
        noise_set_white(&plan->noise, (float)options->noise);
    noise = &plan->noise;

    /* Up to 1, strength leaves an even share of the grain. Beyond, it takes more for noise. */
    const double strength[2] = {options->strength, options->strength * options->chroma};
    const double sigma[2] = {sigma_of(noise, LUMA), sigma_of(noise, CHROMA)};
    channels = noise->grey ? 1 : channels;
    const double largest = channels > 1 ? fmax(sigma[LUMA], sigma[CHROMA]) : sigma[LUMA];
    if (options->strength == 0 || largest < 1e-15)
        return;

    plan->channels = channels;
    const Opponent opponent = opponent_for(channels);
    for (int k = 0; k < channels; k++) {
        Channel *channel = &plan->channel[k];
        const Component component = k ? CHROMA : LUMA;
        /* A channel with hardly any noise must not decide alone which patches are alike. */
        const double unit = fmax(sigma[component], 0.8 * largest);
        const double gain = fmax(strength[component], 1);
        plan_channel(channel, noise, component, 1 / unit * gain);
        for (int c = 0; c < channels; c++) {
            channel->from_pixel[c] = (float)(opponent.row[k][c] / unit);
            channel->to_pixel[c] = (float)(opponent.row[k][c] * unit);
        }
        channel->share = (float)fmin(strength[component], 1);
        plan->variance += channel->covariance[0][0];
    }
    plan->blotches = channels > 1 && options->chroma > 0;
    plan->declip = noise->bounded ? noise->clipping * plan->channel[0].share : 0;
}

int plan_patch_margin(const Plan *plan)
{
    if (!plan->channels)
        return 0;
    int margin = GUIDE_MARGIN;
    for (int i = 0; i < PASSES; i++)
        margin += pass_margin(&plan->pass[i]);
    return margin;
}
