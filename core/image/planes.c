#include "image/planes.h"

/* An odd number of cache lines, so that the rows of a window do not share cache sets. */
static ptrdiff_t stride_for(int width)
{
    return round_up(width, MAX_LANES) | MAX_LANES;
}

size_t planes_floats(RefitRect rect, int channels)
{
    return (size_t)stride_for(rect.width) * rect.height * (channels + 1);
}

Planes planes_take(Scratch *scratch, RefitRect rect, int channels)
{
    Planes planes = {.rect = rect, .stride = stride_for(rect.width), .channels = channels};
    const ptrdiff_t area = planes.stride * rect.height;
    float *memory = scratch_take_floats(scratch, planes_floats(rect, channels));
    for (int c = 0; c < channels; c++)
        planes.value[c] = memory + c * area;
    planes.confidence = memory + channels * area;
    return planes;
}
