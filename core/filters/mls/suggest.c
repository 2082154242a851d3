/* Settings of Robust MLS for a measured noise. The factors are fitted to the settings with the best
 * PSNR on photographs with 4 to 50 levels of noise. */
#include <math.h>

#include "base/options.h"
#include "filters/mls/mls.h"
#include "measure/noise/noise.h"

/* `level` is the noise as a share of the values' range. */
static double best_sigma(const RefitMlsOptions *options, double level)
{
    /* An odd degree smooths like the even one below it. */
    static const double by_degree[] = {1, 1, 1.6, 1.6, 2.2};
    static const double by_weight[] = {
        [REFIT_WEIGHT_GAUSSIAN] = 1, [REFIT_WEIGHT_WENDLAND] = 1.25, [REFIT_WEIGHT_BOX] = 0.5};
    double factor = by_degree[options->degree];
    if (options->method == REFIT_MLS_PLAIN)
        factor *= 0.85;
    else if (options->start == REFIT_START_PIXEL)
        factor = fmax(factor, 1.7);
    const double spacing = 1 / sqrt(options->sample_fraction);
    const double sigma = (0.42 + 5 * level) * factor * by_weight[options->weight] * spacing;
    return fmin(fmax(sigma, 0.4), 64);
}

static double best_m(const RefitMlsOptions *options, double level)
{
    /* A start from the fit has already blurred the edges, which matters most at low noise. */
    const double above_noise =
        options->start == REFIT_START_PIXEL ? 2 * level : fmax(0.4 * sqrt(level), 1.5 * level);
    /* Far knots differ by the picture's own detail too. */
    const double m = hypot(above_noise, 0.2 * (1 - options->sample_fraction));
    return options->loss == REFIT_LOSS_L1 ? 6 * m : m;
}

RefitStatus refit_mls_suggest(RefitMlsOptions *options, const RefitNoise *noise, RefitRun *run)
{
    Job job;
    RefitNoise measured;
    RefitMlsOptions ours;
    TRY(job_begin(&job, run));
    TRY(noise_import(&job, &measured, noise));
    TRY(mls_import(&job, &ours, options));
    const double range = noise_range(&measured), level = measured.sigma / range;
    options->sigma = best_sigma(&ours, level);
    options->m = fmin(fmax(best_m(&ours, level) * range, MLS_LEAST_M), MLS_LARGEST_M);
    return REFIT_OK;
}
