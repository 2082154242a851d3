/* The public face of MLS: checks the options, plans the windows and picks a kernel. */
#include "filters/mls/mls.h"

#include "base/options.h"
#include "filters/mls/plan.h"
#include "image/scale.h"

static const RefitMlsOptions DEFAULTS = {
    .method = REFIT_MLS_ROBUST_BILATERAL,
    .sigma = 1.2,
    .m = 0.1,
    .degree = 2,
    .iterations = 5,
    .sample_fraction = 1,
};

void refit_mls_options_init(RefitMlsOptions *options, size_t size)
{
    options_init(options, size, &DEFAULTS, sizeof DEFAULTS);
}

RefitStatus mls_check_fit_options(Job *job, const RefitMlsOptions *options)
{
    TRY(options_check(job, "method", options->method, 0, REFIT_MLS_ROBUST_BILATERAL));
    TRY(options_check(job, "m", options->m, MLS_LEAST_M, MLS_LARGEST_M));
    TRY(options_check(job, "degree", options->degree, 0, FIT_MAX_DEGREE));
    TRY(options_check(job, "iterations", options->iterations, 0, 100));
    TRY(options_check(job, "weight", options->weight, 0, REFIT_WEIGHT_BOX));
    return options_check(job, "loss", options->loss, 0, REFIT_LOSS_L1);
}

RefitStatus mls_import(Job *job, RefitMlsOptions *options, const RefitMlsOptions *theirs)
{
    *options = DEFAULTS;
    TRY(options_import(job, options, sizeof *options, theirs));
    TRY(mls_check_fit_options(job, options));
    TRY(options_check(job, "sigma", options->sigma, 0.3, 64));
    TRY(options_check(job, "start", options->start, 0, REFIT_START_PIXEL));
    return options_check(job, "sample_fraction", options->sample_fraction, 0.0001, 1);
}

/* Wide enough that the quarter of it in a corner of the image holds the degree. The cap bounds
 * the margin. On all pixels, each one is a knot in its own window. */
static double widest_sigma(const RefitMlsOptions *options)
{
    static const double knot_spacings[FIT_MAX_DEGREE + 1] = {2, 2.5, 3, 5, 7};
    if (options->sample_fraction == 1)
        return options->sigma;
    const double narrowness = options->weight == REFIT_WEIGHT_WENDLAND ? 1.5 : 1;
    const double wanted =
        narrowness * knot_spacings[options->degree] / sqrt(options->sample_fraction);
    return fmax(options->sigma, fmin(wanted, 128));
}

int refit_mls_margin(const RefitMlsOptions *options)
{
    Job silent = {0};
    RefitMlsOptions valid;
    return mls_import(&silent, &valid, options) == REFIT_OK
               ? mls_window_radius(valid.weight, widest_sigma(&valid))
               : -1;
}

/* Each window is at most twice as wide as the one before. */
static RefitStatus plan_windows(Job *job, MlsPlan *plan)
{
    const double sigma = plan->options.sigma, widest = widest_sigma(&plan->options);
    const int steps = (int)ceil(log2(widest / sigma));
    plan->window_count = steps + 1;
    for (int i = 0; i <= steps; i++) {
        MlsWindow *window = &plan->windows[i];
        window->sigma = i == steps ? widest : sigma * pow(widest / sigma, (double)i / steps);
        window->radius = mls_window_radius(plan->options.weight, window->sigma);
        TRY(mls_window_tabulate(job, window, plan->options.weight,
                                plan->options.sample_fraction < 1));
    }
    return REFIT_OK;
}

static RefitStatus run_tiles(Job *job, const MlsPlan *plan)
{
    const MlsKernels *kernels = plan->fit.degree <= MLS_LOW_DEGREE
                                    ? KERNEL_PICK(mls_low_degree_kernels, job->isa)
                                    : KERNEL_PICK(mls_high_degree_kernels, job->isa);
    const RefitRect area = plan->output->rect;
    /* Tiles grow with the margin, so that preparing it stays a fixed share of the work. */
    const int margin = round_up(plan->windows[plan->window_count - 1].radius + 1, MAX_LANES);
    if (job->isa == ISA_REFERENCE)
        return workers_run_tiles(job, area, 64, 16, mls_reference_tile, plan);
    if (plan->options.sample_fraction < 1)
        return workers_run_tiles(job, area, int_max(256, margin), int_max(256, margin),
                                 kernels->scattered, plan);
    if (plan->fit.iterations == 0 && plan->options.weight != REFIT_WEIGHT_WENDLAND)
        return workers_run_tiles(job, area, 512, int_max(64, margin), kernels->separable, plan);
    return workers_run_tiles(job, area, 256, 32, kernels->dense, plan);
}

static RefitStatus filter_in_units(Job *job, const void *context, const RefitBuffer *input,
                                   const RefitBuffer *output)
{
    MlsPlan plan = *(const MlsPlan *)context;
    plan.input = input;
    plan.output = output;
    RefitStatus status = plan_windows(job, &plan);
    if (status == REFIT_OK)
        status = run_tiles(job, &plan);
    for (int i = 0; i < plan.window_count; i++)
        mls_window_free(&plan.windows[i]);
    return status;
}

RefitStatus mls_filter_buffer(Job *job, const RefitMlsOptions *options, int term,
                              const RefitBuffer *input, const RefitBuffer *output)
{
    /* A plain fit is linear, and takes any values as they are. */
    const float unit = options->method == REFIT_MLS_PLAIN ? 1 : scale_unit_near(options->m);
    MlsPlan plan = {.options = *options};
    plan.options.m /= unit;
    plan.fit =
        fit_new(&plan.options, 2, input->channels, options->sample_fraction < 1, &cholesky_lapack);
    plan.fit.result_term = term;
    if (plan.fit.degree <= MLS_LOW_DEGREE)
        plan.fit.ridge = 1e-6; /* above the rounding of float */
    return scale_filter(job, unit, refit_mls_margin(options), filter_in_units, &plan, input,
                        output);
}

RefitStatus refit_mls(const RefitMlsOptions *options, const RefitBuffer *input,
                      const RefitBuffer *output, RefitRun *run)
{
    Job job;
    RefitMlsOptions valid;
    TRY(job_begin(&job, run));
    TRY(mls_import(&job, &valid, options));
    TRY(buffer_check_pair(&job, input, output));
    return mls_filter_buffer(&job, &valid, 0, input, output);
}
