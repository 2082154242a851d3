#include "measure/noise/noise.h"

#include <float.h>
#include <string.h>

#include "base/buffer.h"
#include "base/options.h"

void refit_noise_init(RefitNoise *noise, size_t size)
{
    RefitNoise none = {.brightest = 1,
                       .bounded = true,
                       .version = NOISE_VERSION,
                       .unit = 1,
                       .jpeg = {.chroma_width = 1, .chroma_height = 1}};
    noise_set_white(&none, 0);
    options_init(noise, size, &none, sizeof none);
}

void noise_set_white(RefitNoise *noise, float sigma)
{
    noise->sigma = noise->luma = sigma;
    noise->chroma = noise->grey ? 0 : sigma;
    for (int scale = 0; scale < REFIT_NOISE_SCALES; scale++) {
        noise->by_scale[LUMA][scale] = noise->luma;
        noise->by_scale[CHROMA][scale] = noise->chroma;
    }
    for (int level = 0; level < REFIT_NOISE_LEVELS; level++)
        noise->by_brightness[level] = 1;
    noise->toe = 0;
    for (int cell = 0; cell < NOISE_ALL_PLACES; cell++)
        noise->by_place[cell / REFIT_NOISE_PLACES][cell % REFIT_NOISE_PLACES] = 1;
}

float noise_factor(const RefitNoise *noise, float brightness)
{
    const float span = fmaxf(noise->brightest - noise->darkest, FLT_MIN);
    const float place =
        fminf(fmaxf((brightness - noise->darkest) / span, 0), 1) * (REFIT_NOISE_LEVELS - 1);
    const int below = int_min((int)place, REFIT_NOISE_LEVELS - 2);
    const float *factor = noise->by_brightness + below;
    return LERP(factor[0], factor[1], place - below);
}

NoisePlace noise_place(int start, int length, int position)
{
    const float place =
        ((float)(position - start) + 0.5f) / (float)int_max(length, 1) * REFIT_NOISE_PLACES - 0.5f;
    const float inside = place < 0                        ? 0
                         : place > REFIT_NOISE_PLACES - 1 ? REFIT_NOISE_PLACES - 1
                                                          : place;
    const int before = int_min((int)inside, REFIT_NOISE_PLACES - 2);
    return (NoisePlace){before, inside - (float)before};
}

NoiseRow noise_row(const RefitNoise *noise, int y)
{
    const NoisePlace down = noise_place(noise->area.y, noise->area.height, y);
    const float *above = noise->by_place[down.before], *below = noise->by_place[down.before + 1];
    NoiseRow row;
    for (int i = 0; i < REFIT_NOISE_PLACES; i++)
        row.factor[i] = LERP(above[i], below[i], down.way);
    return row;
}

float noise_factor_at(const RefitNoise *noise, int x, int y)
{
    const NoiseRow row = noise_row(noise, y);
    return noise_row_factor(&row, noise_place(noise->area.x, noise->area.width, x));
}

float noise_range(const RefitNoise *noise)
{
    return fmaxf(noise->brightest - noise->darkest,
                 (float)noise->unit * (noise->bounded ? 0.25f : 1e-12f));
}

double noise_power(const RefitNoise *noise, Component component, double frequency)
{
    const float *by_scale = noise->by_scale[component];
    static const double centre[REFIT_NOISE_SCALES] = {0.44, 0.27, 0.135, 0.068, 0.034};
    int finer = 0;
    while (finer < REFIT_NOISE_SCALES - 2 && frequency < centre[finer + 1])
        finer++;
    const double part = (centre[finer] - frequency) / (centre[finer] - centre[finer + 1]);
    const double root =
        by_scale[finer] + fmin(fmax(part, 0), 1) * (by_scale[finer + 1] - by_scale[finer]);
    return root * root;
}

/* The cosine transform of the power, over a quarter of the plane of frequencies. */
void noise_covariance(const RefitNoise *noise, Component component,
                      double covariance[NOISE_LAGS][NOISE_LAGS])
{
    enum {
        STEPS = 16
    };
    double frequency[STEPS], wave[STEPS][NOISE_LAGS];
    for (int u = 0; u < STEPS; u++) {
        frequency[u] = (u + 0.5) / (2 * STEPS);
        for (int lag = 0; lag < NOISE_LAGS; lag++)
            wave[u][lag] = cos(2 * M_PI * frequency[u] * lag) / STEPS;
    }
    memset(covariance, 0, NOISE_LAGS * sizeof *covariance);
    for (int v = 0; v < STEPS; v++)
        for (int u = 0; u < STEPS; u++) {
            const double power = noise_power(noise, component, hypot(frequency[u], frequency[v]));
            for (int dy = 0; dy < NOISE_LAGS; dy++)
                for (int dx = 0; dx < NOISE_LAGS; dx++)
                    covariance[dy][dx] += power * wave[v][dy] * wave[u][dx];
        }
}
