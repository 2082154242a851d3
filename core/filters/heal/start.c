#include "filters/heal/start.h"

#include "base/buffer.h"
#include "base/nested.h"

/* A line that is believed more than this counts as known. */
#define KNOWN_BELIEF 0.3f

RefitStatus heal_fill(Job *job, const RefitBuffer *known, const RefitBuffer *filled)
{
    RefitFillOptions options;
    refit_fill_options_init(&options, sizeof options);
    const RefitSource source = refit_buffer_source(known);
    RefitRun run = nested_run(job, false);
    RefitFill *fill;
    RefitStatus status = refit_fill_analyse(&options, &source, NULL, &fill, &run);
    if (status == REFIT_ERROR_DATA) {
        buffer_copy(known, filled);
        return REFIT_OK;
    }
    if (status == REFIT_OK)
        status = refit_fill(fill, known, NULL, filled, &run);
    refit_fill_free(fill);
    return nested_status(job, &run, status);
}

static RefitStatus fill_plane(Arena *arena, const HealCanvas *canvas, Quad *plane,
                              const Quad *lines)
{
    const int channels = REFIT_MAX_CHANNELS;
    const size_t area = rect_area(canvas->rect), depth = channels + 1;
    float *pixels = arena_new(arena, 2 * area, depth * sizeof(float));
    if (!pixels)
        return REFIT_ERROR_MEMORY;
    const RefitBuffer known = {pixels, 0, canvas->rect, channels, true};
    const RefitBuffer filled = {pixels + area * depth, 0, canvas->rect, channels, true};
    for (size_t i = 0; i < area; i++) {
        const bool on_line = lines && canvas->lines->belief[i] > KNOWN_BELIEF;
        for (int c = 0; c < channels; c++)
            pixels[i * depth + c] = on_line ? lines[i][c] : plane[i][c];
        pixels[i * depth + channels] = on_line || (!canvas->depth[i] && canvas->weight[i] > 0);
    }
    TRY(heal_fill(arena->job, &known, &filled));
    for (size_t i = 0; i < area; i++)
        for (int c = 0; c < channels && canvas->depth[i]; c++)
            plane[i][c] = filled.pixels[i * depth + c];
    return REFIT_OK;
}

RefitStatus heal_start_smooth(Job *job, const HealCanvas *canvas)
{
    Arena arena = {.job = job};
    RefitStatus status = fill_plane(&arena, canvas, canvas->colour, canvas->lines->colour);
    if (status == REFIT_OK && canvas->texture)
        status = fill_plane(&arena, canvas, canvas->texture, canvas->lines->texture);
    arena_free(&arena);
    return status;
}

void heal_start_shifted(const HealCanvas *canvas, HealPoint shift)
{
    const RefitRect rect = canvas->rect;
    const HealLevel *stock = canvas->stock;
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++)
            if (canvas->depth[i] && heal_flags(stock, x + shift.x, y + shift.y) & HEAL_TAKEN) {
                const size_t from = rect_index(stock->colour.rect, x + shift.x, y + shift.y);
                canvas->colour[i] = stock->colour.pixels[from];
                canvas->texture[i] = stock->texture.pixels[from];
            }
    for (int row = 0; row < canvas->rows; row++)
        for (int column = 0; column < canvas->columns; column++) {
            HealMatch *match = heal_match_at(canvas, column, row);
            if (match && heal_can_copy(canvas, heal_patch_place(canvas, column, row), shift))
                match->shift = shift;
        }
}
