#include "filters/denoise/spectrum.h"

#include <math.h>
#include <stdlib.h>

#include "numeric/dct.h"

#define SIDE SPECTRUM_SIDE
#define LAGS (SIDE << (RECIPE_SIZES - 1))

/* Wiener and Khinchin: the covariance is the cosine transform of the power. */
static void find_covariance(const SpectrumPower *power, double covariance[LAGS][LAGS])
{
    double wave[SPECTRUM_STEPS][LAGS];
    for (int u = 0; u < SPECTRUM_STEPS; u++)
        for (int lag = 0; lag < LAGS; lag++)
            wave[u][lag] = cos(2 * M_PI * spectrum_frequency(u) * lag) / SPECTRUM_STEPS;
    for (int v = 0; v < SPECTRUM_STEPS; v++) {
        double row[LAGS] = {0};
        for (int u = 0; u < SPECTRUM_STEPS; u++)
            for (int dx = 0; dx < LAGS; dx++)
                row[dx] += power->at[v][u] * wave[u][dx];
        for (int dy = 0; dy < LAGS; dy++)
            for (int dx = 0; dx < LAGS; dx++)
                covariance[dy][dx] += wave[v][dy] * row[dx];
    }
}

static void halve(double covariance[LAGS][LAGS], int lags)
{
    double half[LAGS / 2][LAGS / 2] = {0};
    for (int dy = 0; dy < lags; dy++)
        for (int dx = 0; dx < lags; dx++)
            for (int j = -1; j <= 1; j++)
                for (int i = -1; i <= 1; i++)
                    half[dy][dx] += (2 - abs(j)) * (2 - abs(i)) / 4.0 *
                                    covariance[abs(2 * dy + j)][abs(2 * dx + i)];
    for (int dy = 0; dy < lags; dy++)
        for (int dx = 0; dx < lags; dx++)
            covariance[dy][dx] = half[dy][dx];
}

void spectrum_by_size(const SpectrumPower *power, DenoiseSpectrum spectrum[RECIPE_SIZES])
{
    /* How much each lag adds to the variance of a cosine. */
    double overlap[SIDE][SIDE] = {0}, covariance[LAGS][LAGS] = {0};
    for (int u = 0; u < SIDE; u++)
        for (int a = 0; a < SIDE; a++)
            for (int b = 0; b < SIDE; b++)
                overlap[u][abs(a - b)] += dct_cosine(SIDE, u, a) * dct_cosine(SIDE, u, b);
    find_covariance(power, covariance);
    for (int size = 0; size < RECIPE_SIZES; size++) {
        if (size > 0)
            halve(covariance, LAGS >> size);
        for (int v = 0; v < SIDE; v++)
            for (int u = 0; u < SIDE; u++) {
                double variance = 0;
                for (int lag = 0; lag < SIDE * SIDE; lag++)
                    variance += overlap[v][lag / SIDE] * overlap[u][lag % SIDE] *
                                covariance[lag / SIDE][lag % SIDE];
                spectrum[size].cosine[v][u] = (float)variance;
                spectrum[size].covariance[v][u] = (float)covariance[v][u];
            }
    }
}
