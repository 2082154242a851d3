/* Settings of Robust MLS for a measured noise. */
#include <math.h>

#include "base/options.h"
#include "noise/noise.h"

RefitStatus refit_mls_suggest(RefitMlsOptions *options, const RefitNoise *noise, RefitRun *run)
{
    Job job;
    RefitNoise measured;
    RefitMlsOptions ours = {0};
    TRY(job_begin(&job, run));
    TRY(noise_import(&job, &measured, noise));
    TRY(options_import(&job, &ours, sizeof ours, options));
    const double level = measured.sigma / noise_range(&measured);
    options->sigma = fmin(0.8 + 10 * level, 64);
    options->m = fmin(fmax(2 * measured.sigma, 1e-6), 1e6);
    return REFIT_OK;
}
