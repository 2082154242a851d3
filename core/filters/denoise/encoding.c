#include "filters/denoise/encoding.h"

#include "base/buffer.h"
#include "base/progress.h"
#include "filters/denoise/field.h"
#include "filters/denoise/smooth.h"
#include "measure/noise/light.h"

int encoding_margin(const DenoisePlan *plan)
{
    return plan->jpeg ? jpeg_margin(&plan->constraint.trace) : 0;
}

static RefitBuffer packed_like(const RefitBuffer *output, float *memory, RefitRect rect)
{
    return (RefitBuffer){memory, 0, rect, output->channels, output->alpha};
}

/* A constraint or a curve may push a result a little past black or white. */
static void restore_bounds(const Job *job, const DenoisePlan *plan, const RefitBuffer *original,
                           const RefitBuffer *output)
{
    if (plan->noise.bounded)
        KERNEL_PICK(field_kernels, job->isa)->keep_bounded(original, output);
}

static RefitStatus smooth_jpeg(Job *job, const DenoiseSmoothing *smoothing,
                               const EncodingRoom *room, const RefitBuffer *output)
{
    const DenoisePlan *plan = smoothing->plan;
    const RefitRect rect =
        rect_intersect(rect_grow(output->rect, encoding_margin(plan)), smoothing->input->rect);
    const RefitBuffer smoothed = packed_like(output, room->spare, rect);
    const RefitBuffer decoded = buffer_crop(smoothing->input, rect);
    Progress progress = progress_divide(job, 1);
    progress_next(&progress, 1);
    TRY(smooth_block(job, smoothing, &smoothed));
    progress_next(&progress, 0);
    TRY(jpeg_constrain(job, &plan->constraint, &decoded, &smoothed, output));
    restore_bounds(job, plan, &decoded, output);
    return REFIT_OK;
}

static RefitStatus smooth_light(Job *job, const DenoiseSmoothing *smoothing,
                                const EncodingRoom *room, const RefitBuffer *output)
{
    const DenoisePlan *plan = smoothing->plan;
    const RefitBuffer curved = packed_like(output, room->samples, smoothing->input->rect);
    const RefitBuffer original = packed_like(output, room->spare, output->rect);
    buffer_copy(smoothing->input, &original);
    light_curve(plan->noise.toe, smoothing->input, &curved);
    TRY(smooth_block(job, &(DenoiseSmoothing){plan, &curved, &curved, smoothing->memory}, output));
    light_straighten(plan->noise.toe, &original, output);
    restore_bounds(job, plan, &original, output);
    return REFIT_OK;
}

RefitStatus encoding_smooth_block(Job *job, const DenoiseSmoothing *smoothing,
                                  const EncodingRoom *room, const RefitBuffer *output)
{
    if (smoothing->plan->noise.toe > 0)
        return smooth_light(job, smoothing, room, output);
    if (smoothing->plan->jpeg)
        return smooth_jpeg(job, smoothing, room, output);
    return smooth_block(job, smoothing, output);
}
