/* The public face of DTV: checks the options, and splits the iterations into rounds. */
#include "filters/dtv/dtv.h"

#include "base/memory.h"
#include "base/options.h"
#include "base/progress.h"
#include "filters/dtv/analyse.h"
#include "filters/dtv/round.h"
#include "image/scale.h"

static const RefitDtvOptions DEFAULTS = {.iterations = 20};

void refit_dtv_options_init(RefitDtvOptions *options, size_t size)
{
    options_init(options, size, &DEFAULTS, sizeof DEFAULTS);
}

static RefitStatus import(Job *job, RefitDtvOptions *options, const RefitDtvOptions *theirs)
{
    *options = DEFAULTS;
    TRY(options_import(job, options, sizeof *options, theirs));
    TRY(options_check(job, "lambda", options->lambda, 0, DTV_MAX_LAMBDA));
    /* Any less rounds to 0, and a pixel without neighbours would then be 0 / 0. */
    if (options->lambda > 0)
        options->lambda = fmax(options->lambda, 1e-30);
    TRY(options_check(job, "iterations", options->iterations, 0, 500));
    TRY(options_check(job, "tolerance", options->tolerance, 0, 1));
    return options_check(job, "threshold", options->threshold, 0, LARGEST_SAMPLE);
}

int refit_dtv_margin(const RefitDtvOptions *options)
{
    Job silent = {0};
    RefitDtvOptions valid;
    return import(&silent, &valid, options) == REFIT_OK ? DTV_REACH * valid.iterations : -1;
}

RefitStatus refit_dtv_analyse(RefitDtvOptions *options, const RefitSource *image, RefitRun *run)
{
    Job job;
    RefitDtvOptions settled;
    TRY(job_begin(&job, run));
    TRY(import(&job, &settled, options));
    TRY(source_check(&job, image));
    TRY(dtv_settle(&job, &settled, image));
    options_init(options, options->size, &settled, sizeof settled);
    return REFIT_OK;
}

static RefitStatus run_rounds(Job *job, const void *context, const RefitBuffer *input,
                              const RefitBuffer *output)
{
    const RefitDtvOptions *options = context;
    const int total = options->iterations;
    Progress progress = progress_divide(job, int_max(total, 1));
    RefitBuffer from = *input;
    RefitStatus status = REFIT_OK;
    for (int done = 0; done < total && status == REFIT_OK; done += DTV_ROUND_ITERATIONS) {
        const int now = int_min(total - done, DTV_ROUND_ITERATIONS), later = total - done - now;
        progress_next(&progress, now);
        RefitBuffer to = *output;
        if (later > 0) {
            const RefitRect rect =
                rect_intersect(rect_grow(to.rect, DTV_REACH * later), input->rect);
            status = buffer_new(job, rect, input->channels, input->alpha, &to);
        }
        if (status == REFIT_OK)
            status = dtv_run_round(
                job, &(DtvRound){options->lambda, options->threshold, now, input, &from, &to});
        if (done > 0)
            memory_free(from.pixels);
        if (later > 0 && status != REFIT_OK)
            memory_free(to.pixels);
        from = to;
    }
    return status;
}

RefitStatus dtv_apply(Job *job, const RefitDtvOptions *options, const RefitBuffer *input,
                      const RefitBuffer *output)
{
    RefitDtvOptions settled;
    TRY(import(job, &settled, options));
    TRY(buffer_check_pair(job, input, output));
    const RefitSource source = refit_buffer_source(input);
    Progress progress = progress_divide(job, 1);
    TRY(dtv_settle(job, &settled, &source));
    progress_next(&progress, 1);
    if (settled.iterations == 0) {
        buffer_copy(input, output);
        return REFIT_OK;
    }
    const float unit = scale_unit_near(1 / settled.lambda);
    settled.lambda *= unit;
    settled.threshold /= unit;
    return scale_filter(job, unit, DTV_REACH * settled.iterations, run_rounds, &settled, input,
                        output);
}

RefitStatus refit_dtv(const RefitDtvOptions *options, const RefitBuffer *input,
                      const RefitBuffer *output, RefitRun *run)
{
    Job job;
    TRY(job_begin(&job, run));
    return dtv_apply(&job, options, input, output);
}
