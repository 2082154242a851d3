#include "heal/start.h"

#include "base/buffer.h"
#include "heal/tasks.h"

RefitStatus heal_fill(Job *job, const RefitBuffer *known, const RefitBuffer *filled)
{
    RefitFillOptions options;
    refit_fill_options_init(&options, sizeof options);
    const RefitSource source = refit_buffer_source(known);
    RefitRun run = heal_inner_run(job);
    RefitFill *fill;
    RefitStatus status = refit_fill_analyse(&options, &source, NULL, &fill, &run);
    if (status == REFIT_ERROR_DATA) {
        buffer_copy(known, filled);
        return REFIT_OK;
    }
    if (status == REFIT_OK)
        status = refit_fill(fill, known, NULL, filled, &run);
    refit_fill_free(fill);
    return status == REFIT_OK ? status : job_fail(job, status, "%s", run.message);
}

static RefitStatus fill_plane(HealArena *arena, const HealCanvas *canvas, Channels *plane, int channels)
{
    const size_t area = rect_area(canvas->rect), depth = channels + 1;
    float *pixels = heal_arena_new(arena, 2 * area, depth * sizeof(float));
    if (!pixels)
        return REFIT_ERROR_MEMORY;
    const RefitBuffer known = {pixels, 0, canvas->rect, channels, true};
    const RefitBuffer filled = {pixels + area * depth, 0, canvas->rect, channels, true};
    for (size_t i = 0; i < area; i++) {
        for (int c = 0; c < channels; c++)
            pixels[i * depth + c] = plane[i][c];
        pixels[i * depth + channels] = !canvas->depth[i] && canvas->weight[i] > 0;
    }
    TRY(heal_fill(arena->job, &known, &filled));
    for (size_t i = 0; i < area; i++)
        for (int c = 0; c < channels && canvas->depth[i]; c++)
            plane[i][c] = filled.pixels[i * depth + c];
    return REFIT_OK;
}

RefitStatus heal_start_smooth(Job *job, const HealCanvas *canvas)
{
    HealArena arena = {.job = job};
    RefitStatus status = fill_plane(&arena, canvas, canvas->colour, 4);
    if (status == REFIT_OK && canvas->texture)
        status = fill_plane(&arena, canvas, canvas->texture, 4);
    heal_arena_free(&arena);
    return status;
}
