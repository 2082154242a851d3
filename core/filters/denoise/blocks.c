#include "filters/denoise/blocks.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "base/progress.h"
#include "base/rect.h"
#include "filters/denoise/encoding.h"
#include "filters/denoise/smooth.h"
#include "image/scale.h"

#define DENOISE_BLOCK_SIDE 1024

/* What the smoothing of one block needs. Its memory is one allocation. */
typedef struct {
    const Denoiser *denoiser;
    Scratch field;     /* what is left for smooth_block */
    EncodingRoom room; /* its `samples` hold the repaired pixels first */
} DenoiseWork;

static RefitStatus allocate_for(Job *job, const Denoiser *denoiser, const RefitBuffer *input,
                                RefitRect block, DenoiseWork *work)
{
    const DenoisePlan *plan = &denoiser->plan;
    const RefitRect smoothed = rect_grow(block, encoding_margin(plan));
    const size_t floats = smooth_floats(plan, smoothed.width, smoothed.height, input->channels);
    const size_t read =
        rect_area(rect_grow(block, denoiser_repaired_margin(denoiser))) * buffer_depth(input);
    const size_t spare = encoding_matters(plan) * rect_area(smoothed) * buffer_depth(input);
    work->field = scratch_new(job, scratch_floats(read) + scratch_floats(spare) + floats);
    if (!work->field.block)
        return job->status;
    work->room.samples = scratch_take_floats(&work->field, read);
    work->room.spare = scratch_take_floats(&work->field, spare);
    return REFIT_OK;
}

static RefitStatus denoise_block(Job *job, const void *context, const RefitBuffer *input,
                                 const RefitBuffer *output)
{
    const DenoiseWork *work = context;
    const Denoiser *denoiser = work->denoiser;
    const DenoisePlan *plan = &denoiser->plan;
    const double repairing = !plan->channels ? 1 : denoiser->repair.dense ? 0.6 : 0.05;
    Progress progress = progress_divide(job, 1);
    RefitBuffer into = *output, repaired;
    if (plan->channels) {
        into.pixels = work->room.samples;
        into.stride = 0;
        into.rect = rect_intersect(rect_grow(output->rect, denoiser_repaired_margin(denoiser)),
                                   input->rect);
    }
    progress_next(&progress, repairing);
    TRY(repair_block(job, &denoiser->repair, input, &into, &repaired));
    progress_next(&progress, 1 - repairing);
    if (plan->channels) {
        const DenoiseSmoothing smoothing = {
            plan, &repaired, denoiser->repair.dense ? &repaired : input, work->field};
        return encoding_smooth_block(job, &smoothing, &work->room, output);
    }
    if (repaired.pixels != output->pixels)
        buffer_copy(&repaired, output);
    return job_poll(job);
}

RefitStatus denoise_blocks(Job *job, const Denoiser *denoiser, float unit, const RefitBuffer *input,
                           const RefitBuffer *output)
{
    const RefitRect all = output->rect;
    const int width = equal_part(all.width, DENOISE_BLOCK_SIDE);
    const int height = equal_part(all.height, DENOISE_BLOCK_SIDE);
    DenoiseWork work = {.denoiser = denoiser};
    if (denoiser->plan.channels)
        TRY(allocate_for(job, denoiser, input, (RefitRect){0, 0, width, height}, &work));
    Progress progress = progress_divide(job, (double)rect_area(all));
    RefitStatus status = REFIT_OK;
    for (int y = all.y; y < all.y + all.height; y += height)
        for (int x = all.x; x < all.x + all.width && status == REFIT_OK; x += width) {
            const RefitBuffer part =
                buffer_crop(output, rect_intersect((RefitRect){x, y, width, height}, all));
            progress_next(&progress, (double)rect_area(part.rect));
            status = scale_filter(job, unit, denoiser_planned_margin(denoiser), denoise_block,
                                  &work, input, &part);
        }
    memory_free(work.field.block);
    return status;
}
