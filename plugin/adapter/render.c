/* Where results go: to a GeglBuffer, or to the preview's floats. */
#include "adapter/pipeline.h"

/* Gives piece->rect with the result merged in, in picture->stored. */
static RefitStatus merged(const Piece *piece, const Picture *picture, bool blend, guint8 **stored)
{
    *stored = picture_allocate_stored(picture, &piece->rect);
    if (!*stored)
        return REFIT_ERROR_MEMORY;
    if (piece->resized) {
        precision_narrow(picture_precision(picture), piece->output.data, *stored,
                         area_of(&piece->rect));
        return REFIT_OK;
    }
    if (!picture_read_stored(picture, &piece->rect, *stored))
        return REFIT_ERROR_READ;
    piece_merge(piece, picture, blend, *stored);
    return REFIT_OK;
}

static RefitStatus write_merged(const Piece *piece, const Picture *picture, bool blend,
                                GeglBuffer *output)
{
    g_autofree guint8 *stored = NULL;
    const RefitStatus status = merged(piece, picture, blend, &stored);
    if (status == REFIT_OK)
        gegl_buffer_set(output, &piece->rect, 0, picture->stored, stored, GEGL_AUTO_ROWSTRIDE);
    return status;
}

static RefitStatus write_whole(const Piece *piece, const Picture *picture, GeglBuffer *output)
{
    g_autofree void *stored = NULL;
    if (picture->stored != picture->format) {
        stored = picture_allocate_stored(picture, &piece->rect);
        if (!stored)
            return REFIT_ERROR_MEMORY;
        precision_narrow(picture_precision(picture), piece->output.data, stored,
                         area_of(&piece->rect));
    }
    gegl_buffer_set(output, &piece->rect, 0, picture->stored, stored ? stored : piece->output.data,
                    GEGL_AUTO_ROWSTRIDE);
    return REFIT_OK;
}

static bool is_unselected(const Piece *piece, const Picture *picture)
{
    g_autofree float *coverage = g_try_new(float, area_of(&piece->rect));
    if (!coverage || !picture_read_selection(picture, &piece->rect, coverage))
        return false;
    for (size_t i = 0; i < area_of(&piece->rect); i++)
        if (coverage[i] > 0)
            return false;
    return true;
}

static RefitStatus write_plain(const Piece *piece, const Picture *picture, void *output)
{
    if (gegl_rectangle_equal(&piece->active, &piece->rect) &&
        precision_is_lossless(picture_precision(picture)))
        return write_whole(piece, picture, output);
    if (picture->selection && gegl_rectangle_is_empty(&piece->active) &&
        is_unselected(piece, picture))
        return REFIT_OK;
    return write_merged(piece, picture, false, output);
}

static RefitStatus write_blended(const Piece *piece, const Picture *picture, void *output)
{
    return write_merged(piece, picture, true, output);
}

bool adapter_render(const Rendering *rendering, const GeglRectangle *rect, GeglBuffer *output,
                    const Control *control, GError **error)
{
    return pipeline_run(rendering, rect, write_plain, output, control, error);
}

bool adapter_render_blended(const Rendering *rendering, const GeglRectangle *rect,
                            GeglBuffer *output, const Control *control, GError **error)
{
    return pipeline_run(rendering, rect, write_blended, output, control, error);
}

typedef struct {
    const GeglRectangle *rect;
    const Picture *shown; /* as the caller has it; a filter may work in another format */
    float *pixels;
} Showing;

static RefitStatus show(const Piece *piece, const Picture *picture, void *target)
{
    const Showing *view = target;
    const GeglRectangle *rect = &piece->rect;
    const int components = picture_components(picture);
    g_autofree guint8 *stored = NULL;
    const RefitStatus status = merged(piece, picture, true, &stored);
    const size_t row = (size_t)rect->width * babl_format_get_bytes_per_pixel(picture->stored);
    for (int y = 0; status == REFIT_OK && y < rect->height; y++)
        precision_widen(picture_precision(view->shown), stored + y * row,
                        view->pixels + offset_in(view->rect, rect->x, rect->y + y) * components,
                        rect->width);
    return status;
}

static bool show_all(const Rendering *rendering, const GeglRectangle *rect, float *pixels,
                     const Control *control, GError **error)
{
    return pipeline_run(rendering, rect, show, &(Showing){rect, rendering->picture, pixels},
                        control, error);
}

bool adapter_preview_before(const Settings *settings, const Picture *picture,
                            const GeglRectangle *rect, float *before, const Control *control,
                            GError **error)
{
    if (!adapter_resizes(settings->filter))
        return picture_read(picture, rect, before) || status_check(REFIT_ERROR_READ, NULL, error);
    g_auto(Settings) plain = settings_copy(settings);
    settings->filter->engine->geometry.baseline(&plain);
    g_autoptr(Analysis) analysis = analysis_new(&plain, picture, control, error);
    return analysis &&
           show_all(&(Rendering){&plain, picture, analysis}, rect, before, control, error);
}

bool adapter_preview(const Rendering *rendering, const GeglRectangle *rect, float *before,
                     float *after, const Control *control, GError **error)
{
    return (!before || adapter_preview_before(rendering->settings, rendering->picture, rect, before,
                                              control, error)) &&
           show_all(rendering, rect, after, control, error);
}
