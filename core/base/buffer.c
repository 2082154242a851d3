#include "base/buffer.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/options.h"

static bool span_is_valid(int start, int length)
{
    return length >= 1 && start >= -REFIT_MAX_COORDINATE &&
           (int64_t)start + length <= REFIT_MAX_COORDINATE;
}

static RefitStatus check_shape(Job *job, const char *name, RefitRect rect, int channels)
{
    if (!span_is_valid(rect.x, rect.width) || !span_is_valid(rect.y, rect.height))
        return job_fail(job, REFIT_ERROR_ARGUMENT,
                        "the %s is %dx%d at %d,%d, but must hold a pixel and lie within %d of the "
                        "origin",
                        name, rect.width, rect.height, rect.x, rect.y, REFIT_MAX_COORDINATE);
    return options_check(job, "channels", channels, 1, REFIT_MAX_CHANNELS);
}

static ptrdiff_t row_floats(const RefitBuffer *buffer)
{
    return (ptrdiff_t)buffer->rect.width * buffer_depth(buffer);
}

RefitStatus buffer_check(Job *job, const char *name, const RefitBuffer *buffer)
{
    if (!buffer || !buffer->pixels)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the %s has no pixels", name);
    TRY(check_shape(job, name, buffer->rect, buffer->channels));
    const ptrdiff_t stride = buffer_stride(buffer);
    if (stride < row_floats(buffer) ||
        stride > PTRDIFF_MAX / (ptrdiff_t)sizeof(float) / buffer->rect.height)
        return job_fail(job, REFIT_ERROR_ARGUMENT,
                        "the %s has a stride of %td, which is shorter than a row or too large",
                        name, stride);
    return REFIT_OK;
}

static bool ends_before(const RefitBuffer *a, const RefitBuffer *b)
{
    const size_t floats = (a->rect.height - 1) * buffer_stride(a) + row_floats(a);
    return (uintptr_t)a->pixels + floats * sizeof(float) <= (uintptr_t)b->pixels;
}

RefitStatus buffer_check_apart(Job *job, const RefitBuffer *input, const RefitBuffer *output)
{
    TRY(buffer_check(job, "input", input));
    TRY(buffer_check(job, "output", output));
    if (input->channels != output->channels || input->alpha != output->alpha)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "input and output differ in channels or alpha");
    if (!ends_before(input, output) && !ends_before(output, input))
        return job_fail(job, REFIT_ERROR_ARGUMENT, "input and output overlap in memory");
    return REFIT_OK;
}

RefitStatus buffer_check_pair(Job *job, const RefitBuffer *input, const RefitBuffer *output)
{
    TRY(buffer_check_apart(job, input, output));
    if (!rect_contains(input->rect, output->rect))
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the output rectangle is not inside the input");
    return REFIT_OK;
}

void buffer_copy(const RefitBuffer *from, const RefitBuffer *to)
{
    for (int y = to->rect.y; y < to->rect.y + to->rect.height; y++)
        memcpy(buffer_at(to, to->rect.x, y), buffer_at(from, to->rect.x, y),
               row_floats(to) * sizeof(float));
}

RefitStatus buffer_new(Job *job, RefitRect rect, int channels, bool alpha, RefitBuffer *buffer)
{
    *buffer = (RefitBuffer){.rect = rect, .channels = channels, .alpha = alpha};
    buffer->stride = row_floats(buffer);
    buffer->pixels = memory_new(rect.height, buffer->stride * sizeof(float));
    return buffer->pixels ? REFIT_OK : job_out_of_memory(job);
}

static bool read_buffer(void *user, const RefitBuffer *piece)
{
    Job silent = {0};
    if (buffer_check(&silent, "source", user) != REFIT_OK)
        return false;
    buffer_copy(user, piece);
    return true;
}

RefitSource refit_buffer_source(const RefitBuffer *buffer)
{
    if (!buffer)
        return (RefitSource){0};
    return (RefitSource){buffer->rect, buffer->channels, buffer->alpha, read_buffer,
                         (void *)buffer};
}

RefitStatus source_check(Job *job, const RefitSource *source)
{
    if (!source || !source->read)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the image has no read callback");
    return check_shape(job, "image", source->rect, source->channels);
}

RefitStatus source_read(Job *job, const RefitSource *source, const RefitBuffer *piece)
{
    TRY(job_poll(job));
    const RefitBuffer with_stride = buffer_crop(piece, piece->rect);
    if (!source->read(source->user, &with_stride))
        return job_fail(job, REFIT_ERROR_READ, "the image could not be read");
    return REFIT_OK;
}
