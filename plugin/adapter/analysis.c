#include "adapter/bridge.h"

struct Analysis {
    Settings settings;
    Findings findings;
    bool draft;
};

static void analysis_clear(void *data)
{
    Findings *findings = &((Analysis *)data)->findings;
    if (findings->data)
        findings->free_data(findings->data);
    g_free(findings->summary);
}

Analysis *analysis_ref(Analysis *analysis)
{
    return g_atomic_rc_box_acquire(analysis);
}

void analysis_unref(Analysis *analysis)
{
    g_atomic_rc_box_release_full(analysis, analysis_clear);
}

static Analysis *analyse(const Settings *settings, const Picture *picture, bool draft,
                         const Control *control, GError **error)
{
    Analysis *analysis = g_atomic_rc_box_new0(Analysis);
    analysis->settings = *settings;
    analysis->findings.free_data = g_free;

    const Picture filtered = picture_for(settings->filter, picture);
    RefitSource selection;
    Subject subject = subject_of(&filtered, &selection);
    const RefitSource source = source_of(&filtered);
    subject.source = picture->source ? &source : NULL;
    subject.draft = analysis->draft = draft;
    RefitRun run = run_of(control);
    const RefitStatus status =
        settings->filter->engine->analyse(&analysis->findings, settings, &subject, &run);
    if (!status_check(status, &run, error))
        g_clear_pointer(&analysis, analysis_unref);
    return analysis;
}

Analysis *analysis_new(const Settings *settings, const Picture *picture, const Control *control,
                       GError **error)
{
    return analyse(settings, picture, false, control, error);
}

Analysis *analysis_new_draft(const Settings *settings, const Picture *picture,
                             const Control *control, GError **error)
{
    return analyse(settings, picture, settings->filter->engine->drafts, control, error);
}

bool analysis_is_draft(const Analysis *analysis)
{
    return analysis->draft;
}

bool analysis_serves(const Analysis *analysis, const Settings *settings)
{
    const Settings *own = &analysis->settings;
    if (own->filter != settings->filter || strcmp(own->measurement, settings->measurement) != 0)
        return false;
    const char *const *analysed = own->filter->engine->analysed;
    for (int i = 0; own->filter->parameters[i]; i++) {
        const Parameter *parameter = own->filter->parameters[i];
        const bool matters =
            analysed ? g_strv_contains(analysed, parameter->name) : !parameter->procedure_only;
        if (matters && own->values[i] != settings->values[i])
            return false;
    }
    return true;
}

const Findings *analysis_findings(const Analysis *analysis)
{
    return &analysis->findings;
}

const char *analysis_summary(const Analysis *analysis)
{
    return analysis->findings.summary;
}

const char *analysis_advice(const Analysis *analysis)
{
    return analysis->findings.advice;
}

bool analysis_is_idle(const Analysis *analysis)
{
    return analysis->findings.idle;
}

void analysis_store(const Analysis *analysis, Settings *settings)
{
    const Engine *engine = settings->filter->engine;
    if (engine->store)
        engine->store(&analysis->findings, settings);
}

bool adapter_suggest(Settings *settings, const Picture *picture, const Control *control,
                     GError **error)
{
    RefitSource selection;
    const Subject subject = subject_of(picture, &selection);
    RefitRun run = run_of(control);
    return status_check(settings->filter->engine->suggest(settings, &subject, &run), &run, error);
}

bool adapter_measure_part(Settings *settings, const Picture *picture, const GeglRectangle *part,
                          const Control *control, GError **error)
{
    RefitSource selection;
    const Subject subject = subject_of(picture, &selection);
    RefitRun run = run_of(control);
    GeglRectangle inside;
    if (!gegl_rectangle_intersect(&inside, part, &picture->bounds))
        inside = picture->bounds;
    const Engine *engine = settings->filter->engine;
    return status_check(
        engine->measure_part(settings, &subject, rect_to_core(picture, &inside), &run), &run,
        error);
}

bool adapter_hasten(Settings *settings)
{
    const Engine *engine = settings->filter->engine;
    return engine->hasten && engine->hasten(settings);
}

bool adapter_measures(const Settings *settings)
{
    return settings->filter->engine->measures(settings);
}

double adapter_analysing_share(const Settings *settings)
{
    return settings->filter->engine->drafts ? 0.9 : adapter_measures(settings) ? 0.1 : 0;
}

int adapter_margin(const Settings *settings, const Analysis *analysis)
{
    const int margin =
        settings->filter->engine->margin(settings, analysis ? &analysis->findings : NULL);
    /* Settings that have no margin are refused, by name, when they are first used. */
    return MAX(margin, 0);
}

bool adapter_needs_selection(const Settings *settings, bool has_selection)
{
    const Engine *engine = settings->filter->engine;
    return engine->needs_selection && engine->needs_selection(settings, has_selection);
}

bool adapter_reselects(const Rendering *rendering)
{
    return rendering->picture->selection && rendering->settings->filter->engine->coverage;
}

GeglRectangle adapter_area(const Rendering *rendering)
{
    GeglRectangle area = rendering->picture->area;
    if (adapter_reselects(rendering)) {
        const GeglRectangle changes = adapter_changes(rendering, &rendering->picture->bounds);
        gegl_rectangle_bounding_box(&area, &area, &changes);
    }
    return area;
}

/* A selection grows no further than the canvas, beyond which GIMP could not undo a change. */
static GeglRectangle selectable(const Picture *picture)
{
    GeglRectangle canvas = *gegl_buffer_get_extent(picture->selection);
    canvas.x -= picture->offset_x;
    canvas.y -= picture->offset_y;
    gegl_rectangle_intersect(&canvas, &canvas, &picture->bounds);
    return canvas;
}

GeglRectangle adapter_changes(const Rendering *rendering, const GeglRectangle *within)
{
    const Picture *picture = rendering->picture;
    const Engine *engine = rendering->settings->filter->engine;
    GeglRectangle part;
    const GeglRectangle area = adapter_reselects(rendering) ? selectable(picture) : picture->area;
    if (!gegl_rectangle_intersect(&part, within, &area) || !engine->changes)
        return part;
    return rect_from_core(
        picture, engine->changes(&rendering->analysis->findings, rect_to_core(picture, &part)));
}
