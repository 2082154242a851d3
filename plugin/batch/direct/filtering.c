#include "batch/direct/filtering.h"

#include "batch/files/reshape.h"

Filtering filtering_new(const Settings *settings, const Masks *masks, int pages,
                        const Listener *listener)
{
    Filtering filtering = {settings, listener, .pages = pages, .bands = 1, .percentage = -1};
    if (masks->selection) {
        filtering.selection = view_input(masks->selection->view);
        filtering.area = masks->selection->area;
    }
    filtering.source = masks->source ? view_input(masks->source->view) : NULL;
    return filtering;
}

static bool report(void *user, double fraction)
{
    Filtering *filtering = user;
    const double of_band = filtering->from + fraction * (filtering->to - filtering->from);
    const double of_page = (filtering->band + of_band) / filtering->bands;
    const int percentage = (int)(100 * (filtering->page + of_page) / filtering->pages);
    if (percentage > filtering->percentage)
        event_tell(filtering->listener, EVENT_PROGRESS, "%d", filtering->percentage = percentage);
    return filtering->listener->goes_on();
}

Control filtering_control(Filtering *filtering)
{
    return (Control){.progress = report, .user = filtering};
}

Analysis *filtering_analyse(Filtering *filtering, const Picture *picture, GError **error)
{
    const Control control = filtering_control(filtering);
    filtering->from = 0;
    filtering->to = adapter_analysing_share(filtering->settings);
    Analysis *analysis = analysis_new(filtering->settings, picture, &control, error);
    filtering->from = filtering->to;
    filtering->to = 1;
    if (!analysis)
        return NULL;
    const bool idle = analysis_is_idle(analysis);
    if (analysis_summary(analysis))
        event_tell(filtering->listener, idle ? EVENT_NOTE : EVENT_FOUND, "%s",
                   analysis_summary(analysis));
    if (analysis_advice(analysis))
        event_tell(filtering->listener, EVENT_NOTE, "%s Try 'refit heal' on the same files.",
                   analysis_advice(analysis));
    filtering->changed |= !idle;
    return analysis;
}

static bool filter_view(Filtering *filtering, const ViewSubject *subject, GError **error)
{
    g_autoptr(View) view = view_new(subject);
    Picture picture = picture_new(view_input(view), gegl_buffer_get_extent(view_input(view)));
    if (filtering->selection) {
        picture.selection = g_object_ref(filtering->selection);
        picture.area = filtering->area;
    }
    picture.source = filtering->source ? g_object_ref(filtering->source) : NULL;
    Analysis *analysis = filtering_analyse(filtering, &picture, error);
    bool done = analysis != NULL;
    if (analysis && !analysis_is_idle(analysis)) {
        const Rendering rendering = {filtering->settings, &picture, analysis};
        const GeglRectangle changes = adapter_changes(&rendering, &picture.bounds);
        const Control control = filtering_control(filtering);
        done = adapter_render_blended(&rendering, &changes, view_output(view), &control, error);
    }
    g_clear_pointer(&analysis, analysis_unref);
    picture_clear(&picture);
    if (done)
        view_finish(view);
    return done;
}

Raster *filtering_run(Filtering *filtering, Raster *input, Colour colour, const Nodata *nodata,
                      GError **error)
{
    const Layout *layout = &input->layout;
    const bool stacked = layout->colours == 1 && !layout->alpha && layout->bands > 1;
    if (!stacked && layout_further_bands(layout))
        event_tell(filtering->listener, EVENT_NOTE,
                   "its bands other than colour and alpha are not filtered");
    g_autoptr(Raster) tall = stacked ? reshape_unstack(input) : NULL;
    Raster *from = stacked ? tall : input;
    g_autoptr(Raster) output = raster_new(&from->layout, input->spool);
    filtering->bands = stacked ? layout->bands : 1;
    for (filtering->band = 0; filtering->band < filtering->bands; filtering->band++) {
        const ViewSubject subject = {from,           output, filtering->band * layout->height,
                                     layout->height, colour, *nodata};
        if (!filter_view(filtering, &subject, error))
            return NULL;
    }
    return stacked ? reshape_restack(output, layout) : g_steal_pointer(&output);
}
