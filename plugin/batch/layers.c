#include "batch/layers.h"

#include <math.h>

#include "batch/direct/filtering.h"
#include "batch/failure.h"
#include "procedures/apply.h"
#include "procedures/drawable.h"

#define BAND_ROWS 128 /* GIMP's tile */

/* In the drawable's own format, so that nothing is converted. */
static void exchange(GimpDrawable *drawable, const Babl *format, Raster *raster, bool to_gimp)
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

/* GIMP knows no such values, so the layer takes the way of a file that is read directly. */
static bool filter_with_nodata(const Direct *direct, Filtering *filtering, GimpDrawable *layer,
                               const Picture *picture, const char *folder, GError **error)
{
    if (job_keeps_editable(direct->job))
        return fail(error, DIRECT_EFFECT_LACKS_NODATA);
    const Page page = {layout_of(picture), .scale = 1};
    Nodata nodata = {0};
    direct_add_nodata(direct, &page, &nodata);
    const Colour colour = {babl_format_get_space(picture->stored),
                           .linear =
                               babl_get_model_flags(picture->stored) & BABL_MODEL_FLAG_LINEAR};
    Spool spool = spool_in(folder, NULL);
    g_autoptr(Raster) input = raster_new(&page.layout, &spool);
    exchange(layer, picture->stored, input, false);
    filtering->selection = picture->selection;
    filtering->area = picture->area;
    g_autoptr(Raster) output = filtering_run(filtering, input, colour, &nodata, error);
    if (output)
        exchange(layer, picture->stored, output, true);
    return spool_check(&spool, error) && output;
}

static bool filter_as_procedure(Filtering *filtering, GimpDrawable *layer, const Picture *picture,
                                GError **error)
{
    g_autoptr(Analysis) analysis = filtering_analyse(filtering, picture, error);
    const Control control = filtering_control(filtering);
    Application application = {filtering->settings, (GimpDrawable *[]){layer, NULL}, &control,
                               .first = analysis};
    return analysis && (analysis_is_idle(analysis) || apply_filter(&application, error));
}

bool layers_filter(const Direct *direct, GimpImage *image, GPtrArray *layers, const char *folder,
                   bool *changed, GError **error)
{
    const Masks *masks = direct->masks;
    if (masks->source && job_keeps_editable(direct->job))
        return fail(error, "a layer effect takes no --source; leave out keep-editable");
    if (!masks_check_size(masks, gimp_image_get_width(image), gimp_image_get_height(image), error))
        return false;
    if (masks->selection)
        exchange(GIMP_DRAWABLE(gimp_image_get_selection(image)), babl_format("Y u8"),
                 masks->selection->coverage, true);
    Filtering filtering =
        filtering_new(&direct->job->settings, masks, (int)layers->len, direct->listener);
    bool done = true;
    for (; filtering.page < filtering.pages && done; filtering.page++) {
        GimpDrawable *layer = layers->pdata[filtering.page];
        Picture picture = drawable_picture(layer);
        /* Heal takes from it while it analyses, so GIMP needs no channel of it. */
        picture.source = filtering.source ? g_object_ref(filtering.source) : NULL;
        done = isnan(direct->job->nodata)
                   ? filter_as_procedure(&filtering, layer, &picture, error)
                   : filter_with_nodata(direct, &filtering, layer, &picture, folder, error);
        picture_clear(&picture);
    }
    if (masks->selection)
        gimp_selection_none(image);
    *changed = filtering.changed;
    return done && spool_check(&masks->spool, error);
}
