/* The public calls of Enlarge. */
#include "base/buffer.h"
#include "base/options.h"
#include "filters/enlarge/blocks.h"
#include "filters/enlarge/measure.h"
#include "measure/noise/noise.h"

#define LARGEST_FACTOR 8

/* In a small picture, a lone pixel is mostly a glint or the dot of an i. */
#define MANY_IMPULSES 0.01f

typedef struct {
    RefitEnlargeOptions options;
    Resampling resampling;
} EnlargeRequest;

void refit_enlarge_options_init(RefitEnlargeOptions *options, size_t size)
{
    static const RefitEnlargeOptions defaults = {.factor = 2};
    options_init(options, size, &defaults, sizeof defaults);
}

static RefitStatus import_request(Job *job, EnlargeRequest *request,
                                  const RefitEnlargeOptions *theirs, RefitRect image)
{
    RefitEnlargeOptions *ours = &request->options;
    refit_enlarge_options_init(ours, sizeof *ours);
    TRY(options_import(job, ours, sizeof *ours, theirs));
    TRY(options_check(job, "factor", ours->factor, 1, LARGEST_FACTOR));
    TRY(options_check(job, "method", ours->method, REFIT_ENLARGE_AUTO, REFIT_ENLARGE_SINC));
    TRY(options_check(job, "noise", ours->noise, 0, LARGEST_SAMPLE));
    const double most = REFIT_MAX_COORDINATE;
    TRY(options_check(job, "the image's x", image.x, -most, most - 1));
    TRY(options_check(job, "the image's y", image.y, -most, most - 1));
    TRY(options_check(job, "the image's width", image.width, 1, most - int_max(image.x, 0)));
    TRY(options_check(job, "the image's height", image.height, 1, most - int_max(image.y, 0)));

    request->resampling = (Resampling){image,
                                       {image.width, (int)lround(image.width * ours->factor)},
                                       {image.height, (int)lround(image.height * ours->factor)}};
    return REFIT_OK;
}

static RefitRect result_of(const EnlargeRequest *request)
{
    return (RefitRect){0, 0, request->resampling.across.to, request->resampling.down.to};
}

static bool lies_in_result(const EnlargeRequest *request, RefitRect output)
{
    const RefitRect result = result_of(request);
    return output.x >= 0 && output.width > 0 && output.width <= result.width - output.x &&
           output.y >= 0 && output.height > 0 && output.height <= result.height - output.y;
}

static const ResampleKernel *kernel_of(const EnlargeRequest *request)
{
    static const ResampleKernel *const kernels[] = {
        [REFIT_ENLARGE_LINEAR] = &resample_linear_kernel,
        [REFIT_ENLARGE_CUBIC] = &resample_cubic_kernel,
        [REFIT_ENLARGE_SPLINE] = &resample_spline_kernel,
        [REFIT_ENLARGE_SINC] = &resample_sinc_kernel,
    };
    return kernels[request->options.method];
}

/* With NULL for `noise`, what has the widest margin. */
static RefitDenoiseOptions cleaning_of(const EnlargeRequest *request, const RefitNoise *noise)
{
    RefitDenoiseOptions cleaning;
    refit_denoise_options_init(&cleaning, sizeof cleaning);
    cleaning.noise = request->options.noise;
    if (noise && noise->impulses < MANY_IMPULSES)
        cleaning.impulses = REFIT_IMPULSES_OFF;
    return cleaning;
}

static RefitRect reach_of(const EnlargeRequest *request, const RefitNoise *noise, RefitRect output)
{
    const Resampling *resampling = &request->resampling;
    if (request->options.method != REFIT_ENLARGE_AUTO)
        return resample_reach(resampling, kernel_of(request), output);
    const RefitDenoiseOptions cleaning = cleaning_of(request, noise);
    const int margin = refit_denoise_margin(&cleaning, noise);
    if (margin < 0)
        return (RefitRect){0};
    return rect_intersect(rect_grow(enlarge_blocks_samples(resampling, output), margin),
                          resampling->image);
}

RefitRect refit_enlarge_result(const RefitEnlargeOptions *options, RefitRect image)
{
    Job silent = {0};
    EnlargeRequest request;
    if (import_request(&silent, &request, options, image) != REFIT_OK)
        return (RefitRect){0};
    return result_of(&request);
}

RefitRect refit_enlarge_reach(const RefitEnlargeOptions *options, const RefitNoise *noise,
                              RefitRect image, RefitRect output)
{
    Job silent = {0};
    EnlargeRequest request;
    RefitNoise measured;
    if (import_request(&silent, &request, options, image) != REFIT_OK ||
        !lies_in_result(&request, output) ||
        (noise && noise_import(&silent, &measured, noise) != REFIT_OK))
        return (RefitRect){0};
    return reach_of(&request, noise ? &measured : NULL, output);
}

RefitStatus refit_enlarge_measure(RefitNoise *noise, const RefitSource *image, RefitRun *run)
{
    Job job;
    RefitNoise ours;
    TRY(job_begin(&job, run));
    TRY(noise_import(&job, &ours, noise));
    TRY(enlarge_measure(&job, image, &ours));
    noise_export(noise, &ours);
    return REFIT_OK;
}

static RefitStatus check_buffers(Job *job, const EnlargeRequest *request, const RefitBuffer *input,
                                 const RefitBuffer *output)
{
    TRY(buffer_check_apart(job, input, output));
    if (!rect_contains(request->resampling.image, input->rect))
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the input rectangle is not inside the image");
    if (!lies_in_result(request, output->rect))
        return job_fail(job, REFIT_ERROR_ARGUMENT,
                        "the output rectangle is not inside the result, which is %dx%d",
                        result_of(request).width, result_of(request).height);
    return REFIT_OK;
}

static RefitStatus check_reach(Job *job, RefitRect reach, const RefitBuffer *input)
{
    if (rect_contains(input->rect, reach))
        return REFIT_OK;
    return job_fail(job, REFIT_ERROR_ARGUMENT, "the input lacks part of the reach, %dx%d at %d,%d",
                    reach.width, reach.height, reach.x, reach.y);
}

RefitStatus refit_enlarge(const RefitEnlargeOptions *options, const RefitNoise *noise,
                          RefitRect image, const RefitBuffer *input, const RefitBuffer *output,
                          RefitRun *run)
{
    Job job;
    EnlargeRequest request;
    TRY(job_begin(&job, run));
    TRY(import_request(&job, &request, options, image));
    TRY(check_buffers(&job, &request, input, output));
    if (request.options.method != REFIT_ENLARGE_AUTO) {
        TRY(check_reach(&job, reach_of(&request, NULL, output->rect), input));
        return resample(&job, &request.resampling, kernel_of(&request), input, output);
    }
    RefitNoise measured;
    const RefitSource source = refit_buffer_source(input);
    job_stage(&job, 0, 0);
    TRY(noise ? noise_import(&job, &measured, noise) : enlarge_measure(&job, &source, &measured));
    TRY(check_reach(&job, reach_of(&request, &measured, output->rect), input));
    const RefitDenoiseOptions cleaning = cleaning_of(&request, &measured);
    job_stage(&job, 0, 1);
    return enlarge_blocks(&job,
                          &(EnlargeCall){&request.resampling, &cleaning, &measured, input, output});
}
