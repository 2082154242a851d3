#include "adapter/bridge.h"
#include "i18n.h"

struct Analysis {
    Settings settings;
    Findings findings;
    bool draft;
};

static void analysis_clear(void *data)
{
    Analysis *analysis = data;
    Findings *findings = &analysis->findings;
    if (findings->data)
        findings->free_data(findings->data);
    g_free(findings->summary);
    settings_clear(&analysis->settings);
}

Analysis *analysis_ref(Analysis *analysis)
{
    return g_atomic_rc_box_acquire(analysis);
}

void analysis_unref(Analysis *analysis)
{
    g_atomic_rc_box_release_full(analysis, analysis_clear);
}

/* Those that the user types, or those that an effect stores. */
static bool check_texts(const Settings *settings, bool stored, GError **error)
{
    for (const Parameter *const *each = settings->filter->parameters; *each; each++) {
        g_autofree char *fault =
            parameter_is_text(*each) && (*each)->operation_only == stored
                ? parameter_fault(*each, settings_get_text(settings, (*each)->name))
                : NULL;
        if (fault) {
            g_set_error_literal(error, ADAPTER_ERROR, REFIT_ERROR_ARGUMENT, fault);
            return false;
        }
    }
    return true;
}

static Analysis *analyse(const Settings *settings, const Picture *picture, bool draft,
                         const Control *control, GError **error)
{
    if (!check_texts(settings, false, error))
        return NULL;
    Analysis *analysis = g_atomic_rc_box_new0(Analysis);
    analysis->settings = settings_copy(settings);
    analysis->findings.free_data = g_free;

    const Picture filtered = picture_for(settings->filter, picture);
    RefitSource selection;
    Subject subject = subject_of(&filtered, &selection);
    const RefitSource source = source_of(&filtered);
    subject.source = picture->source ? &source : NULL;
    Picture others[FILTER_MAX_PICTURES];
    RefitSource other_pixels[FILTER_MAX_PICTURES];
    for (int i = 0; i < FILTER_MAX_PICTURES; i++) {
        if (!picture->others[i])
            continue;
        others[i] = picture_other(&filtered, i);
        other_pixels[i] = subject_of(&others[i], &(RefitSource){0}).pixels;
        subject.others[i] = &other_pixels[i];
    }
    subject.draft = analysis->draft = draft;
    RefitRun run = run_of(control);
    const RefitStatus status =
        settings->filter->engine->analyse(&analysis->findings, settings, &subject, &run);
    if ((status != REFIT_OK && !check_texts(settings, true, error)) ||
        !status_check(status, &run, error))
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
    return analyse(settings, picture, true, control, error);
}

bool analysis_is_draft(const Analysis *analysis)
{
    return analysis->draft;
}

bool analysis_serves(const Analysis *analysis, const Settings *settings)
{
    const Settings *own = &analysis->settings;
    if (own->filter != settings->filter)
        return false;
    const char *const *analysed = own->filter->engine->analysed;
    for (int i = 0; own->filter->parameters[i]; i++) {
        const Parameter *parameter = own->filter->parameters[i];
        const bool matters =
            analysed ? g_strv_contains(analysed, parameter->name) : !parameter->procedure_only;
        if (matters && !settings_agree(own, settings, parameter->name))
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
    if (engine->reuse.store)
        engine->reuse.store(&analysis->findings, settings);
}

bool analysis_export(const Analysis *analysis, const Settings *settings, const char *path,
                     GError **error)
{
    g_autofree char *text = settings->filter->engine->reuse.exported(settings, &analysis->findings);
    g_autoptr(GError) failure = NULL;
    if (!text)
        return status_check(REFIT_ERROR_MEMORY, NULL, error);
    if (!g_file_set_contents(path, text, -1, &failure)) {
        g_autofree char *name = g_filename_display_name(path);
        g_set_error(error, ADAPTER_ERROR, REFIT_ERROR_ARGUMENT, _("Cannot write “%s”: %s"), name,
                    failure->message);
    }
    return !failure;
}

bool adapter_suggest(Settings *settings, const Picture *picture, const Control *control,
                     GError **error)
{
    RefitSource selection;
    const Subject subject = subject_of(picture, &selection);
    RefitRun run = run_of(control);
    return status_check(settings->filter->engine->dialog.suggest(settings, &subject, &run), &run,
                        error);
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
        engine->dialog.measure_part(settings, &subject, rect_to_core(picture, &inside), &run), &run,
        error);
}
