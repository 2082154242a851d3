#include "procedures/apply.h"

#include "i18n.h"
#include "procedures/drawable.h"
#include "procedures/effect.h"
#include "procedures/new-image.h"
#include "procedures/shadow.h"

/* What has been made ready for one drawable, without changing it yet. */
typedef struct {
    Shadow shadow;
    Analysis *analysis; /* kept for an export */
    GimpDrawableFilter *effect;
} Change;

typedef struct {
    const Application *application;
    int index, count;
    double from, to; /* the part of this drawable's work that is under way */
    NewImage image;
} Applying;

static bool report(void *data, double fraction)
{
    const Applying *applying = data;
    const double part = applying->from + fraction * (applying->to - applying->from);
    const double whole = (applying->index + part) / applying->count;
    gimp_progress_update(whole);
    const Control *caller = applying->application->control;
    return !caller || !caller->progress || caller->progress(caller->user, whole);
}

static Control stage(Applying *applying, double from, double to)
{
    const Control *caller = applying->application->control;
    applying->from = from;
    applying->to = to;
    return (Control){caller ? caller->threads : 0, report, applying};
}

static bool becomes_effect(const Settings *settings, GimpDrawable *drawable)
{
    return settings_keep_editable(settings) ||
           (!adapter_resizes(settings->filter) && drawable_is_generated(drawable));
}

static Analysis *known_analysis(const Applying *applying)
{
    Analysis *first = applying->application->first;
    return applying->index == 0 && first && !analysis_is_draft(first) &&
                   analysis_serves(first, applying->application->settings)
               ? first
               : NULL;
}

static bool prepare_picture(Change *change, Applying *applying, Picture *picture, GError **error)
{
    const Settings *settings = applying->application->settings;
    GimpDrawable *drawable = change->shadow.drawable;
    Analysis *known = known_analysis(applying);
    if (!known && !drawable_take_source(drawable, settings, picture, error))
        return false;
    const double analysing = known ? 0 : adapter_analysing_share(settings);
    Control control = stage(applying, 0, analysing);
    g_autoptr(Analysis) analysis =
        known ? analysis_ref(known) : analysis_new(settings, picture, &control, error);
    if (!analysis)
        return false;
    if (settings_export_path(settings))
        change->analysis = analysis_ref(analysis);

    const Rendering rendering = {settings, picture, analysis};
    if (becomes_effect(settings, drawable)) {
        change->effect = effect_new(drawable, &rendering, error);
        return change->effect != NULL;
    }
    if (analysis_is_idle(analysis)) {
        if (analysis_summary(analysis))
            gimp_message(analysis_summary(analysis));
        return true;
    }
    control = stage(applying, analysing, 1);
    return adapter_resizes(settings->filter)
               ? new_image_add(&applying->image, drawable, &rendering, &control, error)
               : shadow_fill(&change->shadow, &rendering, &control, error);
}

static bool prepare(Change *change, Applying *applying, GError **error)
{
    const Settings *settings = applying->application->settings;
    GimpDrawable *drawable = change->shadow.drawable;
    Picture picture = drawable_picture_for(drawable, settings);
    bool done = true;
    if (gegl_rectangle_is_empty(&picture.area)) {
        g_autofree char *name = gimp_item_get_name(GIMP_ITEM(drawable));
        g_autofree char *message =
            g_strdup_printf(_("The selection lies outside “%s”, which stays as it is."), name);
        gimp_message(message);
    } else {
        done = prepare_picture(change, applying, &picture, error);
    }
    picture_clear(&picture);
    return done;
}

static void commit(const Application *application, const Change *changes, int count)
{
    GimpImage *image = gimp_item_get_image(GIMP_ITEM(application->drawables[0]));
    gimp_image_undo_group_start(image);
    for (int i = 0; i < count; i++) {
        GimpDrawableFilter *replaced = i == 0 ? application->replaced : NULL;
        if (changes[i].effect)
            effect_commit(changes[i].effect, application->drawables[i], application->settings,
                          replaced);
        else if (replaced)
            gimp_drawable_filter_delete(replaced);
        shadow_commit(&changes[i].shadow);
    }
    gimp_image_undo_group_end(image);
    gimp_displays_flush();
}

static bool check_effect(const Settings *settings, GimpDrawable *drawable, GError **error)
{
    if (!drawable_is_generated(drawable))
        return effect_is_possible(settings, drawable, error);
    if (effect_is_possible(settings, drawable, NULL))
        return true;
    g_autofree char *name = gimp_item_get_name(GIMP_ITEM(drawable));
    g_set_error(error, ADAPTER_ERROR, REFIT_ERROR_UNSUPPORTED,
                _("“%s” is a text, vector or link layer, and this cannot be an effect on it. "
                  "Choose Layer > Rasterize first."),
                name);
    return false;
}

static bool check_all(const Settings *settings, GimpDrawable **drawables, GError **error)
{
    for (; *drawables; drawables++)
        if (!drawable_check(*drawables, settings->filter, error) ||
            (becomes_effect(settings, *drawables) && !check_effect(settings, *drawables, error)))
            return false;
    return true;
}

bool apply_filter(Application *application, GError **error)
{
    const Settings *settings = application->settings;
    if (!check_all(settings, application->drawables, error))
        return false;
    const int count = (int)gimp_core_object_array_get_length((GObject **)application->drawables);
    Applying applying = {application, .count = count};
    Change *changes = g_new0(Change, count);

    /* GIMP cancels by killing the plug-in, so nothing changes until everything is computed. */
    gimp_progress_init(_(settings->filter->title));
    bool done = true;
    for (int i = 0; i < count && done; i++) {
        applying.index = i;
        changes[i].shadow.drawable = application->drawables[i];
        done = prepare(&changes[i], &applying, error);
    }
    if (done && changes[0].analysis)
        done =
            analysis_export(changes[0].analysis, settings, settings_export_path(settings), error);

    if (adapter_resizes(settings->filter))
        application->made = new_image_finish(&applying.image, done);
    else if (done)
        commit(application, changes, count);
    if (done)
        gimp_progress_update(1);
    for (int i = 0; i < count; i++) {
        if (!done && changes[i].effect)
            gimp_drawable_filter_delete(changes[i].effect);
        g_clear_pointer(&changes[i].analysis, analysis_unref);
        shadow_clear(&changes[i].shadow);
    }
    g_free(changes);
    gimp_progress_end();
    return done;
}
