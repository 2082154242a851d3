/* `scripts/bench tune noise` chooses the constants. */
#include "filters/denoise/power.h"

#include <math.h>

#include "base/rect.h"

/* The knee is the scale at which a camera's smoothing ends. Noise begins to count as processed if
 * it grows by the first factor from the scale before to the knee, and does so wholly at that much
 * further. Film grain and the noise of a sensor have levelled off by then. */
#define PROCESSED_FROM 1.15f
#define PROCESSED_FURTHER 0.16f
#define LUMA_KNEE 2
#define CHROMA_KNEE 3

/* The measurement sees flat areas. A camera's own noise reduction has smoothed those most, and has
 * left more noise, and finer, beside edges, which are of any brightness. So in processed noise, */
/* the finer scales are raised this far towards the knee, in the logarithm; */
#define RAISE_SHARE 1.0f
/* the scales up to the knee grow by this share, and the coarser ones by the second; */
#define LUMA_GROWTH 0.62f
#define CHROMA_GROWTH 0.8f
#define LUMA_COARSE_GROWTH 0.25f
#define CHROMA_COARSE_GROWTH 0.566f
/* chroma has at least this share of luma's noise, though JPEG may leave it none in flat areas; */
#define CHROMA_LEAST_SHARE 1.0f
/* and this share of the noise does not follow brightness and place. */
#define STEADY_SHARE 0.35f
/* Without a trace of JPEG, noise may as well be grain, or have been enlarged, and then is the same
 * beside edges. These count so far. */
#define UNTRACED_SHARE 0.35f

/* Where few photons are counted, the noise changes within a patch, and the brightness that tells
 * its level is noisy itself. So it grows by this times its slope against brightness. */
#define SLOPE_GROWTH 1.0f
/* Slopes up to this, as in a camera's picture, do not matter. */
#define GENTLE_SLOPE 0.06f

/* With s the step of JPEG at a frequency and m the geometric mean of the lowest steps, its error
 * is taken as noise of LEVEL m^GROWTH (s / m)^SHAPE 8-bit levels. That grows more slowly than the
 * step, since most coefficients are far smaller than a coarse one. */
#define JPEG_LUMA_LEVEL 2.65f
#define JPEG_LUMA_GROWTH 0.55f
#define JPEG_LUMA_SHAPE 0.333f
#define JPEG_CHROMA_LEVEL 2.68f
#define JPEG_CHROMA_GROWTH 0.55f
#define JPEG_CHROMA_SHAPE 0.0457f
#define JPEG_LOWEST 3
/* That is more than the error, since the constraint gives back what the file holds. Where noise
 * loosens the constraint, the level falls towards the first share, or in processed noise, which is
 * stronger than it was measured, the second. */
#define JPEG_LOOSE_SHARE 0.1f
#define JPEG_PROCESSED_LOOSE_SHARE 0.65f

/* A coefficient stays this near to the file's, in steps. The truth lies within a half, but is more
 * often near the middle. */
#define JPEG_LUMA_REACH 0.27f
#define JPEG_CHROMA_REACH 0.5f
/* The file holds the noise too, so there is room for this many times its level at the knee, and for
 * more beside the edges of processed noise. */
#define JPEG_PROCESSED_SLACK 4.77f
#define JPEG_SLACK 1.6f

static int knee_of(Component component)
{
    return component == LUMA ? LUMA_KNEE : CHROMA_KNEE;
}

/* From 0 for white noise to 1. */
static double processed(const RefitNoise *noise, Component component)
{
    const float *by_scale = noise->by_scale[component];
    const int knee = knee_of(component);
    const double rise = by_scale[knee] / fmax(by_scale[knee - 1], 1e-30);
    const double share = fmin(fmax(rise - PROCESSED_FROM, 0) / PROCESSED_FURTHER, 1);
    return share * (jpeg_is_traced(&noise->jpeg) ? 1 : UNTRACED_SHARE);
}

/* Of the standard deviation, over the darker half of the picture. */
static double slope_of(const RefitNoise *noise)
{
    const float middle = (noise->darkest + noise->brightest) / 2;
    const double rise = noise_factor(noise, middle) - noise_factor(noise, noise->darkest);
    return noise->by_scale[LUMA][0] * rise / fmax(middle - noise->darkest, 1e-30);
}

/* The measurement, with the scales as the filter is to take them. */
static RefitNoise as_treated(const RefitNoise *noise, Component component)
{
    RefitNoise raised = *noise;
    float *by_scale = raised.by_scale[component];
    const double share = processed(noise, component), knee = by_scale[knee_of(component)];
    const double raise = share * RAISE_SHARE;
    const double by_slope = 1 + SLOPE_GROWTH * fmin(fmax(slope_of(noise) - GENTLE_SLOPE, 0), 1);
    const double fine = component == LUMA ? LUMA_GROWTH : CHROMA_GROWTH;
    const double coarse = component == LUMA ? LUMA_COARSE_GROWTH : CHROMA_COARSE_GROWTH;
    for (int scale = 0; scale < REFIT_NOISE_SCALES; scale++) {
        const double sigma = by_scale[scale], growth = scale <= knee_of(component) ? fine : coarse;
        by_scale[scale] = (float)(by_slope * (1 + share * growth) * pow(sigma, 1 - raise) *
                                  pow(fmax(knee, sigma), raise));
    }
    const double least =
        CHROMA_LEAST_SHARE * processed(noise, LUMA) * noise->by_scale[LUMA][CHROMA_KNEE];
    for (int scale = 0; scale < REFIT_NOISE_SCALES && component == CHROMA; scale++)
        by_scale[scale] = fmaxf(by_scale[scale], (float)least);
    return raised;
}

/* In 8-bit levels of JPEG's own components. */
static double jpeg_slack(const RefitNoise *noise, Component component)
{
    const double sigma =
        noise->by_scale[component][knee_of(component)] / (noise->grey ? 1 : sqrt(3));
    return (JPEG_SLACK + JPEG_PROCESSED_SLACK * processed(noise, LUMA)) * 255 * sigma;
}

static void jpeg_errors(const RefitNoise *noise, Component component, double error[8][8])
{
    const float(*step)[8] = noise->jpeg.step[component];
    double mean = 1;
    for (int i = 0; i < JPEG_LOWEST * JPEG_LOWEST; i++)
        mean *= pow(step[i / JPEG_LOWEST][i % JPEG_LOWEST], 1.0 / (JPEG_LOWEST * JPEG_LOWEST));
    const double level = component == LUMA ? JPEG_LUMA_LEVEL * pow(mean, JPEG_LUMA_GROWTH)
                                           : JPEG_CHROMA_LEVEL * pow(mean, JPEG_CHROMA_GROWTH);
    const double tight = mean / (mean + jpeg_slack(noise, component));
    const double loose =
        JPEG_LOOSE_SHARE + processed(noise, LUMA) * (JPEG_PROCESSED_LOOSE_SHARE - JPEG_LOOSE_SHARE);
    const double share = loose + (1 - loose) * tight;
    for (int i = 0; i < 8 * 8; i++)
        error[i / 8][i % 8] =
            share * level / 255 *
            pow(step[i / 8][i % 8] / mean, component == LUMA ? JPEG_LUMA_SHAPE : JPEG_CHROMA_SHAPE);
}

/* The nearest of JPEG's frequencies, where a sample is so many pixels long. */
static int jpeg_frequency(int step, int pixels)
{
    return int_min((int)(16 * pixels * spectrum_frequency(step) + 0.5), 7);
}

double power_mean(const SpectrumPower *power)
{
    double sum = 0;
    for (int v = 0; v < SPECTRUM_STEPS; v++)
        for (int u = 0; u < SPECTRUM_STEPS; u++)
            sum += power->at[v][u];
    return sum / (SPECTRUM_STEPS * SPECTRUM_STEPS);
}

double power_of(const PowerSources *sources, Component component, SpectrumPower *power)
{
    const RefitNoise raised = as_treated(sources->noise, component);
    for (int v = 0; v < SPECTRUM_STEPS; v++)
        for (int u = 0; u <= v; u++) {
            const double across = spectrum_frequency(u), down = spectrum_frequency(v);
            power->at[v][u] = power->at[u][v] =
                noise_power(&raised, component, sqrt(across * across + down * down));
        }
    const double steady = STEADY_SHARE * processed(sources->noise, component);
    if (!sources->jpeg)
        return steady;

    const RefitJpegTrace *trace = &sources->noise->jpeg;
    const double measured = power_mean(power);
    /* Luma is the sum of three channels over the root of 3, unless they count as one. */
    const double scale = sources->noise->grey ? 1.0 / 3 : 1;
    double error[8][8];
    jpeg_errors(sources->noise, component, error);
    for (int v = 0; v < SPECTRUM_STEPS; v++)
        for (int u = 0; u < SPECTRUM_STEPS; u++) {
            const double sigma =
                error[jpeg_frequency(v, component == LUMA ? 1 : trace->chroma_height)]
                     [jpeg_frequency(u, component == LUMA ? 1 : trace->chroma_width)];
            power->at[v][u] += scale * sigma * sigma;
        }
    return 1 - (1 - steady) * measured / power_mean(power);
}

JpegConstraint power_constraint(const RefitNoise *noise, const double strength[2])
{
    JpegConstraint constraint = {.trace = noise->jpeg};
    for (Component component = LUMA; component <= CHROMA; component++) {
        constraint.reach[component] =
            (float)strength[component] * (component == LUMA ? JPEG_LUMA_REACH : JPEG_CHROMA_REACH);
        constraint.slack[component] = (float)(strength[component] * jpeg_slack(noise, component));
    }
    return constraint;
}
