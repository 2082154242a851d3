#include "batch/layers.h"

#include <math.h>

#include "batch/direct/filtering.h"
#include "batch/failure.h"
#include "procedures/apply.h"
#include "procedures/drawable.h"
#include "procedures/new-image.h"

#define BAND_ROWS 128 /* GIMP's tile */

static void exchange_as(GimpDrawable *drawable, const Babl *format, Raster *raster, bool to_gimp)
{
    const Layout *layout = &raster->layout;
    g_autoptr(GeglBuffer) buffer = gimp_drawable_get_buffer(drawable);
    g_autofree void *rows = samples_new(BAND_ROWS, layout_row_size(layout));
    for (int y = 0; y < layout->height; y += BAND_ROWS) {
        const RasterRect rect = {0, y, layout->width, MIN(BAND_ROWS, layout->height - y)};
        const GeglRectangle band = {0, y, rect.width, rect.height};
        if (to_gimp) {
            raster_read(raster, rect, rows, 0);
            gegl_buffer_set(buffer, &band, 0, format, rows, GEGL_AUTO_ROWSTRIDE);
        } else {
            gegl_buffer_get(buffer, &band, 1, format, rows, GEGL_AUTO_ROWSTRIDE, GEGL_ABYSS_NONE);
            raster_write(raster, rect, rows, 0);
        }
    }
    gegl_buffer_flush(buffer);
    if (to_gimp)
        gimp_drawable_update(drawable, 0, 0, layout->width, layout->height);
}

/* In the drawable's own format, so that nothing is converted. */
static void exchange(GimpDrawable *drawable, Raster *raster, bool to_gimp)
{
    exchange_as(drawable, gimp_drawable_get_format(drawable), raster, to_gimp);
}

static Layout layout_of(const Picture *picture)
{
    const Babl *format = picture->stored;
    const int bands = babl_format_get_n_components(format);
    const bool alpha = babl_format_has_alpha(format);
    const bool whole = babl_get_name(babl_format_get_type(format, 0))[0] == 'u';
    const SampleType type = {whole ? SAMPLE_UNSIGNED : SAMPLE_FLOAT,
                             8 * babl_format_get_bytes_per_pixel(format) / bands};
    return layout_plain(picture->bounds.width, picture->bounds.height, type, bands - alpha, alpha);
}

/* The way of a file that is read directly, for what a procedure does not do: no-data values, which
 * GIMP does not know, and another size in the same image. NULL on error. */
static Raster *filter_as_raster(const Direct *direct, Filtering *filtering, GimpDrawable *layer,
                                const Picture *picture, Spool *spool, GError **error)
{
    if (batch_job_keeps_editable(direct->job)) {
        fail(error, DIRECT_EFFECT_LACKS_NODATA);
        return NULL;
    }
    const Page page = {layout_of(picture), .scale = 1};
    Nodata nodata = {0};
    direct_add_nodata(direct, &page, &nodata);
    const Colour colour = {babl_format_get_space(picture->stored),
                           .linear =
                               babl_get_model_flags(picture->stored) & BABL_MODEL_FLAG_LINEAR};
    g_autoptr(Raster) input = raster_new(&page.layout, spool);
    exchange(layer, input, false);
    filtering->selection = picture->selection;
    filtering->area = picture->area;
    filtering->resolution = picture->resolution;
    return filtering_run(filtering, input, colour, &nodata, error);
}

/* With all that it holds, and to print as large as before. */
static bool resize_image(GimpImage *image, const Settings *settings, GError **error)
{
    const Picture old = {
        .bounds = {0, 0, gimp_image_get_width(image), gimp_image_get_height(image)}};
    const GeglRectangle size = adapter_result(settings, &old);
    g_autofree GimpLayer **layers = gimp_image_get_layers(image);
    gimp_context_set_interpolation(layers[1] ? GIMP_INTERPOLATION_CUBIC : GIMP_INTERPOLATION_NONE);
    if (!gimp_image_scale(image, size.width, size.height))
        return fail(error, "GIMP cannot hold %d x %d pixels", size.width, size.height);
    new_image_keep_print_size(image, image, &old.bounds, &size);
    return true;
}

static bool put_back(const Settings *settings, GimpImage *image, GPtrArray *layers,
                     GPtrArray *results, GError **error)
{
    if (adapter_resizes(settings->filter) && !resize_image(image, settings, error))
        return false;
    for (guint i = 0; i < results->len; i++) {
        Raster *result = results->pdata[i];
        /* Pages of different sizes may have been rounded otherwise. */
        gimp_layer_resize(layers->pdata[i], result->layout.width, result->layout.height, 0, 0);
        exchange(layers->pdata[i], result, true);
    }
    return true;
}

static bool filter_as_procedure(Filtering *filtering, GimpDrawable *layer, const Picture *picture,
                                GError **error)
{
    g_autoptr(Analysis) analysis = filtering_analyse(filtering, picture, error);
    const Control control = filtering_control(filtering);
    if (analysis && analysis_is_idle(analysis) && !settings_export_path(filtering->settings))
        return true;
    Application application = {filtering->settings, (GimpDrawable *[]){layer, NULL}, &control,
                               .first = analysis};
    return analysis && apply_filter(&application, error);
}

bool layers_filter(const Direct *direct, GimpImage *image, GPtrArray *layers, const char *folder,
                   bool *changed, GError **error)
{
    const Masks *masks = direct->masks;
    if (masks->source && batch_job_keeps_editable(direct->job))
        return fail(error, "a layer effect takes no --source; leave out keep-editable");
    if (!masks_check_size(masks, gimp_image_get_width(image), gimp_image_get_height(image), error))
        return false;
    if (masks->selection)
        exchange_as(GIMP_DRAWABLE(gimp_image_get_selection(image)), babl_format("Y u8"),
                    masks->selection->coverage, true);
    const Settings *settings = &direct->job->settings;
    const bool resizes = adapter_resizes(settings->filter);
    if (resizes)
        gimp_selection_none(image);
    Filtering filtering =
        filtering_new(settings, masks, direct->others, (int)layers->len, direct->listener);
    Spool spool = spool_in(folder, NULL);
    g_autoptr(GPtrArray) results = g_ptr_array_new_with_free_func((GDestroyNotify)raster_free);
    bool done = true;
    for (; filtering.page < filtering.pages && done; filtering.page++) {
        GimpDrawable *layer = layers->pdata[filtering.page];
        const bool as_raster = resizes || !isnan(direct->job->nodata);
        Picture picture =
            as_raster ? drawable_picture(layer) : drawable_picture_for(layer, settings);
        /* Heal takes from it while it analyses, so GIMP needs no channel of it. */
        picture.source = filtering.source ? g_object_ref(filtering.source) : NULL;
        if (as_raster) {
            Raster *result = filter_as_raster(direct, &filtering, layer, &picture, &spool, error);
            done = result != NULL;
            if (result)
                g_ptr_array_add(results, result);
        } else {
            done = filter_as_procedure(&filtering, layer, &picture, error);
        }
        picture_clear(&picture);
    }
    done = done && put_back(settings, image, layers, results, error);
    if (masks->selection)
        gimp_selection_none(image);
    *changed = filtering.changed;
    return spool_check(&spool, error) && done && spool_check(&masks->spool, error);
}
