#include "filters/denoise/first/plan.h"

#include <math.h>
#include <stdlib.h>

/* Keeps the fit of a channel without noise well posed. */
#define LEAST_VARIANCE 1e-6

static void plan_channel(FirstChannel *channel, const RefitNoise *noise, Component component,
                         double gain)
{
    double covariance[NOISE_LAGS][NOISE_LAGS];
    noise_covariance(noise, component, covariance);
    /* Noise that is alike in neighbouring pixels passes for detail more often, and more of it stays
     * in the guide. */
    const double alike = covariance[0][0] > 0 ? fmax(covariance[0][1] / covariance[0][0], 0) : 0;
    const double weight = gain * gain * (1 + 0.6 * alike);
    for (int i = 0; i < FIRST_PATCH_AREA; i++) {
        for (int j = 0; j < FIRST_PATCH_AREA; j++) {
            const int dy = abs(i / FIRST_PATCH_SIDE - j / FIRST_PATCH_SIDE);
            const int dx = abs(i % FIRST_PATCH_SIDE - j % FIRST_PATCH_SIDE);
            channel->covariance[i][j] =
                (float)(covariance[dy][dx] * weight + (i == j) * LEAST_VARIANCE);
        }
    }
    for (int scale = 0; scale < REFIT_NOISE_SCALES; scale++)
        channel->by_scale[scale] = (float)(noise->by_scale[component][scale] * gain);
}

void first_plan(FirstPlan *plan, const RefitNoise *noise, int channels, const double gain[2])
{
    *plan = (FirstPlan){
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
    for (int k = 0; k < channels; k++) {
        const Component component = k ? CHROMA : LUMA;
        plan_channel(&plan->channel[k], noise, component, gain[component]);
        plan->variance += plan->channel[k].covariance[0][0];
    }
}

int first_patch_margin(const FirstPlan *plan)
{
    int margin = FIRST_GUIDE_MARGIN;
    for (int i = 0; i < FIRST_PASSES; i++)
        margin += first_pass_margin(&plan->pass[i]);
    return margin;
}
