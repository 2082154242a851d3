/* The gradient of an image from its local fits: the filter itself, run for a linear coefficient in
 * place of the constant one. On a full grid, plain MLS makes this Savitzky and Golay's filter. */
#include "base/buffer.h"
#include "filters/mls/mls.h"

static RefitStatus check_has_slope(Job *job, const RefitMlsOptions *options)
{
    if (options->degree == 0)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "degree is 0, but a slope needs 1 or more");
    if (refit_mls_margin(options) == 0)
        return job_fail(job, REFIT_ERROR_ARGUMENT,
                        "sigma is %g, but a slope needs more than 1/3, to reach the next pixel",
                        options->sigma);
    return REFIT_OK;
}

RefitStatus refit_mls_gradient(const RefitMlsOptions *options, const RefitBuffer *input,
                               const RefitBuffer *along_x, const RefitBuffer *along_y,
                               RefitRun *run)
{
    Job job;
    RefitMlsOptions valid;
    TRY(job_begin(&job, run));
    TRY(mls_import(&job, &valid, options));
    TRY(check_has_slope(&job, &valid));
    if (!along_x && !along_y)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "both outputs are NULL");
    const RefitBuffer *outputs[] = {along_x, along_y};
    for (int axis = 0; axis < 2; axis++)
        if (outputs[axis])
            TRY(buffer_check_pair(&job, input, outputs[axis]));
    if (along_x && along_y && buffer_check_apart(&(Job){0}, along_x, along_y) != REFIT_OK)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the two outputs overlap in memory");

    const double middle = !along_x ? 0 : !along_y ? 1 : 0.5;
    for (int axis = 0; axis < 2; axis++) {
        job_stage(&job, axis ? middle : 0, axis ? 1 : middle);
        if (outputs[axis])
            TRY(mls_filter_buffer(&job, &valid, 1 + axis, input, outputs[axis]));
    }
    return REFIT_OK;
}
