#include "batch/direct/direct.h"

#include <math.h>

#include "batch/direct/filtering.h"
#include "batch/direct/fitting.h"
#include "batch/failure.h"
#include "batch/files/reshape.h"
#include "batch/output.h"
#include "batch/sidecars.h"
#include "procedures/drawable.h"

/* The rasters are as fast to read as a cache, so it need only hold the adapter's next pieces. */
#define TILE_CACHE_BYTES (16 << 20)

void direct_init(void)
{
    g_autofree char *operations = g_strdup(g_getenv("GEGL_PATH"));
    drawable_skip_modules();
    gegl_init(NULL, NULL);
    if (operations) /* for GIMP to inherit */
        g_setenv("GEGL_PATH", operations, TRUE);
    else
        g_unsetenv("GEGL_PATH");
    g_object_set(gegl_config(), "tile-cache-size", (guint64)TILE_CACHE_BYTES, NULL);
}

typedef struct {
    const Direct *direct;
    const Codec *target; /* NULL if the output is for GIMP */
    Filtering filtering;
    Spool spool;
} Passage;

void direct_add_nodata(const Direct *direct, const Page *page, Nodata *nodata)
{
    const double declared = direct->job->nodata;
    if (!isnan(declared) && !page_add_nodata(page, declared, nodata))
        event_tell(direct->listener, EVENT_NOTE,
                   "--nodata has no effect, as none of its samples can be %g", declared);
}

/* Measured values get no alpha, and neither does what FITS is to hold. */
static bool takes_alpha(const Passage *passage, const Page *page)
{
    const Layout *layout = &page->layout;
    return !layout->alpha && layout->bands == layout->colours && !page->nodata.count &&
           !page->is_described && isnan(passage->direct->job->nodata) &&
           layout->type.kind != SAMPLE_SIGNED && passage->target != &fits_codec;
}

static Raster *with_alpha(Raster *input)
{
    g_autoptr(Raster) old = input;
    const Layout *from = &old->layout;
    const Layout to = layout_plain(from->width, from->height, from->type, from->colours, true);
    return reshape_convert(old, &to, &(bool){false});
}

static Raster *filter_page(Passage *passage, Page *page, Raster *input, GError **error)
{
    const Direct *direct = passage->direct;
    g_autoptr(Raster) old = input;
    if (direct->unfiltered && page->nodata.count && batch_job_keeps_editable(direct->job)) {
        fail(error, DIRECT_EFFECT_LACKS_NODATA);
        return NULL;
    }
    if (direct->unfiltered)
        return g_steal_pointer(&old);
    if (!masks_check_size(direct->masks, old->layout.width, old->layout.height, error))
        return NULL;
    Nodata nodata = page->nodata;
    direct_add_nodata(direct, page, &nodata);
    const Settings *settings = &direct->job->settings;
    if (adapter_uncovers(settings) && takes_alpha(passage, page))
        old = with_alpha(g_steal_pointer(&old));
    g_auto(Colour) colour = colour_of(page);
    if (filter_parameter_of_kind(settings->filter, PARAMETER_PICTURE, 0))
        colour.space = colour_primaries(page);
    const Metadata *metadata = &page->metadata;
    passage->filtering.resolution = metadata->resolution_is_relative ? 0 : metadata->resolution[0];
    return filtering_run(&passage->filtering, old, colour, &nodata, error);
}

PictureChange direct_change(const Settings *settings)
{
    const Filter *filter = settings->filter;
    return (PictureChange){.values = true,
                           .warps = filter->kind == FILTER_MOVES_PIXELS,
                           .removes = filter->removes_content,
                           .turn = 1};
}

static void describe_change(Writing *writing, const Page *page, const Layout *upright)
{
    PictureChange *change = &writing->change;
    const bool turned = orientation_transposes(page->orientation);
    const bool holds = writing->same_format && page->orientation != 1 &&
                       (page->keeps_orientation || metadata_holds_orientation(&page->metadata));
    change->turn = holds ? 1 : page->orientation;
    change->from[0] = page->layout.width;
    change->from[1] = page->layout.height;
    change->to[turned] = upright->width;
    change->to[!turned] = upright->height;
    change->bands[0] = page->layout.bands;
    change->bands[1] = upright->bands;
}

static Raster *result(Writing *writing, guint index, GError **error)
{
    Passage *passage = writing->user;
    Page *page = document_page(writing->source, index);
    passage->filtering.page = (int)index;
    Raster *input = document_read(writing->source, index, true, &passage->spool, error);
    g_autoptr(Raster) upright = input ? filter_page(passage, page, input, error) : NULL;
    if (!spool_check(&passage->spool, error) || !upright)
        return NULL;

    describe_change(writing, page, &upright->layout);
    metadata_refresh(&page->metadata, &writing->change);
    g_autoptr(Raster) stored = writing->change.turn == page->orientation
                                   ? g_steal_pointer(&upright)
                                   : reshape_turn(upright, orientation_inverse(page->orientation));
    if (writing->same_format && (!stored->layout.alpha || passage->target->has_alpha))
        return g_steal_pointer(&stored);
    return fitting_apply(writing->source, page, g_steal_pointer(&stored), passage->target);
}

static Raster *follow(Writing *writing, guint index, Raster *overlay, GError **error)
{
    Passage *passage = writing->user;
    const int orientation = document_page(writing->source, index)->orientation;
    g_autoptr(Raster) upright = reshape_turn(overlay, orientation);
    g_autoptr(Raster) moved =
        filtering_run(&passage->filtering, upright, (Colour){}, &(Nodata){}, error);
    return moved ? reshape_turn(moved, orientation_inverse(orientation)) : NULL;
}

void direct_tell_change(const PictureChange *change, const Listener *listener)
{
    for (Carried thing = 0; thing < CARRIED_COUNT; thing++) {
        bool loss = false;
        g_autofree char *warning = carried_warning(change, thing, &loss);
        if (warning)
            event_tell(listener, loss ? EVENT_LOSS : EVENT_NOTE, "%s", warning);
    }
}

bool direct_copy(const Order *order, const Listener *listener, GError **error)
{
    PictureChange none = {.same_format = true, .turn = 1};
    if (!output_copy(order->input, order->staged, error) || !sidecars_stage(order, &none, error))
        return false;
    direct_tell_change(&none, listener);
    return true;
}

void direct_tell_remarks(const Document *document, bool same_format, const Listener *listener)
{
    for (guint i = 0; i < document->remarks->len; i++) {
        const Remark *remark = &g_array_index(document->remarks, Remark, i);
        if (remark_holds(remark, same_format))
            event_tell(listener, remark->flags & REMARK_PIXELS ? EVENT_LOSS : EVENT_NOTE, "%s",
                       remark->text);
    }
}

static bool write_staged(Writing *writing, const Codec *codec, const char *staged, GError **error)
{
    g_autoptr(Stream) output = writing->output = stream_open(staged, "w+b");
    if (!output)
        return output_check(NULL, error);
    const bool written = codec->write(writing, error);
    return spool_check(&((Passage *)writing->user)->spool, error) && written &&
           output_check(output, error);
}

static double growth(const Direct *direct, const Document *document)
{
    const Layout *layout = &document_page(document, 0)->layout;
    const Picture picture = {.bounds = {0, 0, layout->width, layout->height}};
    const Settings *settings = &direct->job->settings;
    const GeglRectangle result = adapter_result(settings, &picture);
    const double alpha = adapter_uncovers(settings) ? 1.0 / layout->bands : 0;
    return (double)area_of(&result) / (double)area_of(&picture.bounds) * (1 + alpha) - 1;
}

bool direct_run(const Direct *direct, const Order *order, GError **error)
{
    g_autoptr(Document) document = document_open_path(order->source->codec, order->input, error);
    if (!document)
        return false;
    const Codec *target = order->route == ROUTE_DIRECT ? order->target->codec : NULL;
    const guint pages = document->pages->len;
    if (pages > 1 && !format_holds_pages(order->target))
        return fail(error, FORMAT_LACKS_PAGES, pages);
    if (document->has_layers)
        document_remark(document, REMARK_PIXELS, "Photoshop's layers in it are not kept");

    g_autofree char *folder = g_path_get_dirname(order->staged);
    Passage passage = {direct, target,
                       filtering_new(&direct->job->settings, direct->masks, direct->others,
                                     (int)pages, direct->listener),
                       spool_in(folder, direct->interrupted)};
    g_autofree char *input_name = g_path_get_basename(order->input);
    g_autofree char *output_name = order->output ? g_path_get_basename(order->output) : NULL;
    Writing writing = {document,
                       .same_format = document->codec == target,
                       .growth = growth(direct, document),
                       .quality = direct->job->quality ? direct->job->quality : FORMAT_HIGH_QUALITY,
                       .compressed = order->target->compressed,
                       .result = result,
                       .follow = follow,
                       .change = direct_change(&direct->job->settings),
                       .user = &passage};
    writing.change.same_format = writing.same_format;
    writing.change.names[0] = input_name;
    writing.change.names[1] = output_name;
    if (!write_staged(&writing, target ? target : &tiff_codec, order->staged, error) ||
        !spool_check(&direct->masks->spool, error))
        return false;
    if (writing.same_format && !passage.filtering.changed)
        return direct_copy(order, direct->listener, error);
    if (!sidecars_stage(order, &writing.change, error))
        return false;
    direct_tell_remarks(document, writing.same_format, direct->listener);
    direct_tell_change(&writing.change, direct->listener);
    return true;
}
