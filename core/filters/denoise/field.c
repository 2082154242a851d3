#include "filters/denoise/field.h"

#include <string.h>

#include "base/buffer.h"

size_t field_floats(RefitRect rect, int channels)
{
    return 3 * planes_floats(rect, channels) + planes_floats(rect, 0);
}

DenoiseField field_place(const DenoisePlan *plan, const RefitBuffer *input, RefitRect rect,
                         Scratch *scratch)
{
    DenoiseField field = {.plan = plan, .input = input};
    field.noisy = planes_take(scratch, rect, input->channels);
    field.found = planes_take(scratch, rect, input->channels);
    const Planes guide = planes_take(scratch, rect, plan->channels);
    memcpy(field.guide, guide.value, sizeof field.guide);
    field.variance = guide.confidence;
    field.unusable = planes_take(scratch, rect, 0).confidence;
    return field;
}

void field_load_band(Worker *worker, const void *context, RefitRect band)
{
    const FieldTransfer *transfer = context;
    KERNEL_PICK(field_kernels, worker->job->isa)
        ->load(transfer->field, transfer->pixels, band.y, band.y + band.height);
}

void field_store_band(Worker *worker, const void *context, RefitRect band)
{
    const FieldTransfer *transfer = context;
    const RefitBuffer part = buffer_crop(transfer->pixels, band);
    KERNEL_PICK(field_kernels, worker->job->isa)->store(transfer->field, &part);
}
