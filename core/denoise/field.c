#include "denoise/field.h"

#include <string.h>

size_t field_floats(RefitRect rect, int channels)
{
    return 3 * planes_floats(rect, channels) + planes_floats(rect, 0);
}

Field field_place(const Plan *plan, const RefitBuffer *input, RefitRect rect, float **memory)
{
    Field field = {.plan = plan, .input = input};
    field.noisy = planes_place(memory, rect, input->channels);
    field.found = planes_place(memory, rect, input->channels);
    const Planes guide = planes_place(memory, rect, plan->channels);
    memcpy(field.guide, guide.value, sizeof field.guide);
    field.variance = guide.confidence;
    field.unusable = planes_place(memory, rect, 0).confidence;
    return field;
}
