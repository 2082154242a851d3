#include "batch/direct/filtering.h"

#include "batch/files/reshape.h"

Filtering filtering_new(const Settings *settings, const Masks *masks, Others *others, int pages,
                        const Listener *listener)
{
    Filtering filtering = {settings,       listener,   others,
                           .pages = pages, .bands = 1, .percentage = -1};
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
    Analysis *analysis =
        others_analyse(filtering->others, filtering->settings, picture, &control, error);
    filtering->from = filtering->to;
    filtering->to = 1;
    if (!analysis)
        return NULL;
    const bool idle = analysis_is_idle(analysis);
    if (analysis_summary(analysis))
        event_tell(filtering->listener, idle ? EVENT_NOTE : EVENT_FOUND, "%s",
                   analysis_summary(analysis));
    const Filter *advised = analysis_findings(analysis)->advised;
    if (advised)
        event_tell(filtering->listener, EVENT_NOTE, "%s Try 'refit %s' on the same files.",
                   analysis_advice(analysis), advised->name);
    else if (analysis_advice(analysis))
        event_tell(filtering->listener, EVENT_NOTE, "%s", analysis_advice(analysis));
    filtering->changed |= !idle;
    return analysis;
}

/* The rows of one band of a stack, or all rows, in a raster that is made at their first use. */
typedef struct {
    Raster *raster;
    int index, count;
} Destination;

static bool render_view(Filtering *filtering, const Rendering *rendering, View *view,
                        GError **error)
{
    const GeglRectangle all = adapter_result(rendering->settings, rendering->picture);
    const GeglRectangle changes = adapter_changes(rendering, &all);
    const Control control = filtering_control(filtering);
    if (!analysis_is_idle(rendering->analysis) &&
        !adapter_render_blended(rendering, &changes, view_output(view), &control, error))
        return false;
    view_finish(view);
    return true;
}

static bool render_apart(Filtering *filtering, const Rendering *rendering, const View *view,
                         const Raster *input, Destination *to, GError **error)
{
    const GeglRectangle size = adapter_result(rendering->settings, rendering->picture);
    Layout layout = input->layout;
    if (!layout_check_size(size.width, size.height, (guint64)layout.bands * to->count,
                           sample_size(layout.type), error))
        return false;
    layout.width = size.width;
    layout.height = size.height * to->count;
    if (!to->raster)
        to->raster = raster_new(&layout, input->spool);
    g_autoptr(View) other = view_new_like(view, to->raster, to->index * size.height, size.height);
    return render_view(filtering, rendering, other, error);
}

/* Sets the subject's scale, and tells whether floats hold all its values so. */
static bool choose_scale(const Filtering *filtering, ViewSubject *subject)
{
    const Layout *layout = &subject->input->layout;
    if (!scaling_is_needed(layout))
        return true;
    g_autofree Census *census = lens_census(subject);
    subject->scale = others_share_scale(filtering->others, layout, census);
    return scaling_holds(subject->scale, census);
}

static bool filter_view(Filtering *filtering, ViewSubject subject, Destination *to, GError **error)
{
    const Settings *settings = filtering->settings;
    const bool resizes = adapter_resizes(settings->filter);
    if (!resizes && !to->raster)
        to->raster = raster_new(&subject.input->layout, subject.input->spool);
    /* A further band is changed where the colours already are. */
    const bool apart = resizes || subject.band > 0;
    subject.output = apart ? NULL : to->raster;
    const bool held = choose_scale(filtering, &subject);
    g_autoptr(View) view = view_new(&subject);
    Picture picture = picture_new(view_input(view), gegl_buffer_get_extent(view_input(view)));
    if (filtering->selection) {
        picture.selection = g_object_ref(filtering->selection);
        picture.area = filtering->area;
    }
    picture.source = filtering->source ? g_object_ref(filtering->source) : NULL;
    picture.resolution = filtering->resolution;

    g_autoptr(Analysis) analysis = filtering_analyse(filtering, &picture, error);
    const Rendering rendering = {settings, &picture, analysis};
    const char *exported = settings_export_path(settings);
    const bool done = analysis &&
                      (apart ? render_apart(filtering, &rendering, view, subject.input, to, error)
                             : render_view(filtering, &rendering, view, error)) &&
                      (!exported || analysis_export(analysis, settings, exported, error));
    picture_clear(&picture);
    others_unshare(filtering->others);
    if (done && !held && (apart || view_has_converted(view)))
        event_tell(filtering->listener, EVENT_NOTE,
                   "its values differ too much in size for the filter, which has seen the extreme "
                   "ones cut off; if those mean no data, give --nodata");
    return done;
}

static Raster *filter_stack(Filtering *filtering, Raster *input, Colour colour,
                            const Nodata *nodata, GError **error)
{
    Layout layout = input->layout;
    g_autoptr(Raster) tall = reshape_unstack(input);
    Destination to = {.count = filtering->bands = layout.bands};
    bool done = true;
    for (; to.index < to.count && done; to.index++) {
        filtering->band = to.index;
        done = filter_view(
            filtering,
            (ViewSubject){tall, .top = to.index * layout.height, layout.height, colour, *nodata},
            &to, error);
    }
    g_autoptr(Raster) output = to.raster;
    if (!done)
        return NULL;
    layout.width = output->layout.width;
    layout.height = output->layout.height / layout.bands;
    return reshape_restack(output, &layout);
}

Raster *filtering_run(Filtering *filtering, Raster *input, Colour colour, const Nodata *nodata,
                      GError **error)
{
    const Layout *layout = &input->layout;
    if (layout->colours == 1 && !layout->alpha && layout->bands > 1)
        return filter_stack(filtering, input, colour, nodata, error);
    const bool moves = adapter_moves(filtering->settings->filter);
    if (!moves && layout_further_bands(layout))
        event_tell(filtering->listener, EVENT_NOTE,
                   "its bands other than colour and alpha are not filtered");
    filtering->band = 0;
    filtering->bands = 1 + (moves ? layout_further_bands(layout) : 0);
    Destination to = {.count = 1};
    ViewSubject subject = {input, .height = layout->height, colour, *nodata};
    bool done = filter_view(filtering, subject, &to, error);
    subject.colour = (Colour){0};
    for (subject.band = layout->colours; moves && done && subject.band < layout->bands;
         subject.band++)
        if (subject.band != layout->alpha) {
            filtering->band++;
            done = filter_view(filtering, subject, &to, error);
        }
    if (!done)
        g_clear_pointer(&to.raster, raster_free);
    return to.raster;
}
