#include "adapter/piece.h"

void piece_clear(Piece *piece)
{
    g_free(piece->input.data);
    g_free(piece->coverage.data);
    g_free(piece->output.data);
}

static bool reserve(Floats *floats, size_t count)
{
    count = MAX(count, 1);
    if (count > floats->room) {
        g_free(floats->data);
        floats->data = g_try_new(float, count);
        floats->room = floats->data ? count : 0;
    }
    return floats->data != NULL;
}

static RefitStatus read_coverage(Piece *piece, const Rendering *rendering,
                                 const GeglRectangle *rect)
{
    const Picture *picture = rendering->picture;
    if (!reserve(&piece->coverage, area_of(rect)))
        return REFIT_ERROR_MEMORY;
    if (adapter_reselects(rendering)) {
        const RefitBuffer coverage = {piece->coverage.data, 0, rect_to_core(picture, rect), 1,
                                      false};
        return rendering->settings->filter->engine->repair.coverage(
            analysis_findings(rendering->analysis), &coverage, NULL);
    }
    return picture_read_selection(picture, rect, piece->coverage.data) ? REFIT_OK
                                                                       : REFIT_ERROR_READ;
}

static GeglRectangle selected_part(const GeglRectangle *rect, const float *coverage)
{
    GeglRectangle part = {0};
    for (int y = 0; y < rect->height; y++, coverage += rect->width) {
        int first = 0, end = rect->width;
        while (first < end && coverage[first] <= 0)
            first++;
        while (first < end && coverage[end - 1] <= 0)
            end--;
        const GeglRectangle row = {rect->x + first, rect->y + y, end - first, 1};
        if (first < end)
            gegl_rectangle_bounding_box(&part, &part, &row);
    }
    return part;
}

static RefitStatus find_active(Piece *piece, const Rendering *rendering)
{
    const Picture *picture = rendering->picture;
    GeglRectangle *active = &piece->active;
    *active = adapter_changes(rendering, &piece->rect);
    if (!picture->selection || gegl_rectangle_is_empty(active))
        return REFIT_OK;
    const RefitStatus status = read_coverage(piece, rendering, active);
    if (status == REFIT_OK)
        *active = selected_part(active, piece->coverage.data);
    return status;
}

RefitStatus piece_read(Piece *piece, const Rendering *rendering, const GeglRectangle *rect)
{
    const Picture *picture = rendering->picture;
    piece->rect = *rect;
    piece->resized = adapter_resizes(rendering->settings->filter);
    const RefitStatus status = find_active(piece, rendering);
    if (status != REFIT_OK || gegl_rectangle_is_empty(&piece->active))
        return status;

    piece->reach = adapter_reach(rendering, &piece->active);
    piece->around =
        gegl_rectangle_contains(&piece->reach, &piece->active) ? piece->reach : piece->active;
    const int components = picture_components(picture);
    if (!reserve(&piece->input, area_of(&piece->reach) * components) ||
        !reserve(&piece->output, area_of(&piece->active) * components))
        return REFIT_ERROR_MEMORY;
    if (!gegl_rectangle_is_empty(&piece->reach) &&
        !picture_read(picture, &piece->reach, piece->input.data))
        return REFIT_ERROR_READ;
    return picture->selection ? read_coverage(piece, rendering, &piece->around) : REFIT_OK;
}

RefitStatus piece_compute(const Piece *piece, const Rendering *rendering, RefitRun *run)
{
    if (gegl_rectangle_is_empty(&piece->active))
        return REFIT_OK;
    const Picture *picture = rendering->picture;
    const RefitBuffer selection = {.pixels = piece->coverage.data,
                                   .rect = rect_to_core(picture, &piece->around),
                                   .channels = 1};
    const Region region = {.settings = rendering->settings,
                           .findings = analysis_findings(rendering->analysis),
                           .image = rect_to_core(picture, &picture->bounds),
                           .input = buffer_to_core(picture, &piece->reach, piece->input.data),
                           .output = buffer_to_core(picture, &piece->active, piece->output.data),
                           .selection = picture->selection ? &selection : NULL};
    return rendering->settings->filter->engine->render(&region, run);
}
