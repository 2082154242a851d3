#include "adapter/bridge.h"

#include "i18n.h"
#include "platform.h"

G_DEFINE_QUARK(refit_adapter_error, adapter_error)

Picture picture_for(const Filter *filter, const Picture *picture)
{
    const BablModelFlag linear_grey = BABL_MODEL_FLAG_LINEAR | BABL_MODEL_FLAG_GRAY;
    const Babl *type = babl_format_get_type(picture->stored, 0);
    Picture result = *picture;
    if (filter->engine->keeps_data_linear &&
        (babl_get_model_flags(picture->stored) & linear_grey) == linear_grey &&
        (type == babl_type("float") || type == babl_type("double")))
        result.format = babl_format_with_space(
            babl_format_has_alpha(picture->stored) ? "YA float" : "Y float", picture->stored);
    return result;
}

RefitRect rect_to_core(const Picture *picture, const GeglRectangle *rect)
{
    return (RefitRect){rect->x - picture->origin_x, rect->y - picture->origin_y, rect->width,
                       rect->height};
}

GeglRectangle rect_from_core(const Picture *picture, RefitRect rect)
{
    return (GeglRectangle){rect.x + picture->origin_x, rect.y + picture->origin_y, rect.width,
                           rect.height};
}

RefitBuffer buffer_to_core(const Picture *picture, const GeglRectangle *rect, float *pixels)
{
    const bool alpha = babl_format_has_alpha(picture->format);
    return (RefitBuffer){.pixels = pixels,
                         .rect = rect_to_core(picture, rect),
                         .channels = picture_components(picture) - alpha,
                         .alpha = alpha};
}

static bool read_with(bool (*read)(const Picture *, const GeglRectangle *, float *),
                      const Picture *picture, const RefitBuffer *piece)
{
    const GeglRectangle rect = rect_from_core(picture, piece->rect);
    const ptrdiff_t row = (ptrdiff_t)rect.width * (piece->channels + piece->alpha);
    if (piece->stride == row)
        return read(picture, &rect, piece->pixels);

    g_autofree float *packed = g_try_new(float, row *rect.height);
    if (!packed || !read(picture, &rect, packed))
        return false;
    for (int y = 0; y < rect.height; y++)
        memcpy(piece->pixels + y * piece->stride, packed + y * row, row * sizeof *packed);
    return true;
}

static bool read_pixels(void *picture, const RefitBuffer *piece)
{
    return read_with(picture_read, picture, piece);
}

static bool read_selection(void *picture, const RefitBuffer *piece)
{
    return read_with(picture_read_selection, picture, piece);
}

Subject subject_of(const Picture *picture, RefitSource *selection)
{
    const RefitBuffer all = buffer_to_core(picture, &picture->bounds, NULL);
    void *user = (void *)picture;
    *selection =
        (RefitSource){rect_to_core(picture, &picture->area), 1, false, read_selection, user};
    return (Subject){.pixels = {all.rect, all.channels, all.alpha, read_pixels, user},
                     .selection = picture->selection ? selection : NULL,
                     .resolution = picture->resolution,
                     .alpha_locked = all.alpha && picture->locked >> all.channels & 1};
}

static bool read_source(void *picture, const RefitBuffer *piece)
{
    return read_with(picture_read_source, picture, piece);
}

RefitSource source_of(const Picture *picture)
{
    return (RefitSource){rect_to_core(picture, &picture->bounds), 1, false, read_source,
                         (void *)picture};
}

/* The core calls LAPACK from all its threads at once, so a BLAS must not start its own. */
static void *keep_blas_to_one_thread(G_GNUC_UNUSED void *unused)
{
    static const char *const setters[] = {"openblas_set_num_threads", "MKL_Set_Num_Threads"};
    for (size_t i = 0; i < G_N_ELEMENTS(setters); i++) {
        void (*set)(int) = (void (*)(int))platform_blas_function(setters[i]);
        if (set)
            set(1);
    }
    return NULL;
}

RefitRun run_of(const Control *control)
{
    static GOnce once = G_ONCE_INIT;
    g_once(&once, keep_blas_to_one_thread, NULL);

    RefitRun run;
    refit_run_init(&run, sizeof run);
    if (control) {
        run.threads = control->threads;
        run.progress = control->progress;
        run.user = control->user;
    }
    if (run.threads == 0)
        g_object_get(gegl_config(), "threads", &run.threads, NULL);
    return run;
}

bool status_check(RefitStatus status, const RefitRun *run, GError **error)
{
    switch (status) {
    case REFIT_OK:
        return true;
    case REFIT_ERROR_READ: /* only a dispatch that gives up fails to read */
    case REFIT_ERROR_CANCELLED:
        g_set_error_literal(error, ADAPTER_ERROR, REFIT_ERROR_CANCELLED, _("Canceled."));
        break;
    case REFIT_ERROR_MEMORY:
        g_set_error_literal(error, ADAPTER_ERROR, status, _("There is not enough memory."));
        break;
    default:
        g_set_error_literal(error, ADAPTER_ERROR, status, run->message);
    }
    return false;
}
