#include "interactive/previewer.h"

#include "i18n.h"
#include "procedures/drawable.h"

bool previewer_check(GimpDrawable *drawable, const Filter *filter, GError **error)
{
    if (gimp_item_is_valid(GIMP_ITEM(drawable)))
        return drawable_check(drawable, filter, error);
    return guard_set_lost(error);
}

Analysis *previewer_analysis(Previewer *previewer)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&previewer->lock);
    return previewer->analysis ? analysis_ref(previewer->analysis) : NULL;
}

static void set_analysis(Previewer *previewer, Analysis *analysis)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&previewer->lock);
    g_clear_pointer(&previewer->analysis, analysis_unref);
    previewer->analysis = analysis;
}

Settings previewer_settings(const Previewer *previewer)
{
    Settings settings = settings_read(previewer->filter, previewer->config);
    if (previewer->measurement)
        settings_set_text(&settings, measurement_parameter.name, previewer->measurement);
    return settings;
}

/* ---- On the main thread -------------------------------------------------------------------- */

static void drop_picture(Previewer *previewer)
{
    picture_clear(&previewer->picture);
    g_clear_object(&previewer->profile);
    set_analysis(previewer, NULL);
}

static bool open_image(void *user, GError **error)
{
    Previewer *previewer = user;
    const Filter *filter = previewer->filter;
    if (!previewer_check(previewer->drawable, filter, error))
        return false;
    drop_picture(previewer);
    Picture *picture = &previewer->picture;
    *picture = drawable_picture(previewer->drawable);
    if (adapter_resizes(filter))
        picture_crop(picture);
    previewer->plain = picture_precision(picture);
    previewer->shapes[0] = guard_shape(previewer->drawable);
    GimpItem *item = GIMP_ITEM(previewer->drawable);
    if (gimp_item_is_layer(item))
        previewer->profile = gimp_image_get_effective_color_profile(gimp_item_get_image(item));
    previewer->takes_alpha = filter->engine->geometry.uncovers && gimp_item_is_layer(item) &&
                             !gimp_layer_get_lock_alpha(GIMP_LAYER(item));
    /* Sketches have it from the start, since one drag may come to need it. */
    if (previewer->takes_alpha)
        picture_add_alpha(picture);
    if (filter->engine->drafts.rescale)
        sketcher_open(&previewer->sketcher, picture);
    return true;
}

static void follow_alpha(Previewer *previewer)
{
    Picture *picture = &previewer->picture;
    const Babl *format = picture->format;
    picture->stored = previewer->plain.stored;
    picture->format = previewer->plain.format;
    if (previewer->takes_alpha && adapter_uncovers(&previewer->settings))
        picture_add_alpha(picture);
    if (picture->format != format)
        set_analysis(previewer, NULL);
}

/* Takes the pictures that the settings call for. */
static void follow_settings(Previewer *previewer)
{
    const Settings *settings = &previewer->settings;
    Picture *picture = &previewer->picture;
    follow_alpha(previewer);
    drawable_take_source(previewer->drawable, settings, picture, &previewer->error);
    previewer->shapes[1] = guard_shape(drawable_source(settings));
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        previewer->shapes[2 + i] = guard_shape(drawable_other(settings, i));

    if (adapter_resizes(settings->filter) && gegl_rectangle_is_empty(&picture->area)) {
        g_clear_object(&picture->selection);
        g_autofree char *name = gimp_item_get_name(GIMP_ITEM(previewer->drawable));
        g_clear_error(&previewer->error);
        g_set_error(&previewer->error, ADAPTER_ERROR, REFIT_ERROR_ARGUMENT,
                    _("The selection lies outside “%s”, which stays as it is."), name);
    }
}

static UiImage image_of(const Previewer *previewer)
{
    const Picture *picture = &previewer->picture;
    const GeglRectangle result = adapter_result(&previewer->settings, picture);
    const bool confined = picture->selection && !gegl_rectangle_is_empty(&picture->area);
    return (UiImage){
        .width = MAX(result.width, 1),
        .height = MAX(result.height, 1),
        .format = picture->format,
        .stored = picture->stored,
        .profile = previewer->profile,
        .focus = confined ? picture->area : result,
    };
}

static void update(void *user, UiImage *image)
{
    Previewer *previewer = user;
    settings_replace(&previewer->settings, previewer_settings(previewer));
    g_clear_error(&previewer->error);
    if (gimp_item_is_valid(GIMP_ITEM(previewer->drawable)))
        follow_settings(previewer);
    *image = image_of(previewer);
    previewer->drafted = false;
    const EngineDialog *dialog = &previewer->filter->engine->dialog;
    previewer->subsample =
        dialog->subsample ? dialog->subsample(&previewer->settings) : (Subsample){.fraction = 1};
}

static bool sketch(void *user, const UiSight *sight, bool with_before, UiSketch *sketched)
{
    Previewer *previewer = user;
    g_auto(Settings) settings = previewer_settings(previewer);
    return sketcher_draw(&previewer->sketcher, &settings, sight, with_before, sketched);
}

/* ---- On a task's thread -------------------------------------------------------------------- */

static bool prepare(void *user, UiFindings *findings, UiTask *task, GError **error)
{
    Previewer *previewer = user;
    const Settings *settings = &previewer->settings;
    if (previewer->error) {
        g_propagate_error(error, g_error_copy(previewer->error));
        return false;
    }
    const bool stale = !previewer->analysis || !analysis_serves(previewer->analysis, settings);
    if (stale || (previewer->drafted && analysis_is_draft(previewer->analysis))) {
        Guard guard;
        guard_init(&guard, &previewer->picture, previewer->shapes, task);
        const bool draft = stale && settings->filter->engine->drafts.slow_analysis;
        Analysis *analysis = (draft ? analysis_new_draft : analysis_new)(settings, &guard.picture,
                                                                         &guard.control, error);
        if (!analysis)
            return guard_failed(&guard, error);
        set_analysis(previewer, analysis);
    }
    settings_replace(&previewer->shown, settings_copy(settings));
    const bool hastened = !previewer->drafted && adapter_hasten(&previewer->shown);
    const char *summary = analysis_summary(previewer->analysis);
    const char *advice = analysis_advice(previewer->analysis);
    *findings = (UiFindings){
        .note = summary && advice ? g_strjoin(" ", summary, advice, NULL) : g_strdup(summary),
        .idle = analysis_is_idle(previewer->analysis),
        .subsampled = previewer->subsample.fraction < 1,
        .margin = adapter_margin(&previewer->shown, previewer->analysis),
    };
    previewer->drafted = hastened || analysis_is_draft(previewer->analysis);
    const GeglRectangle result = adapter_result(settings, &previewer->picture);
    if (previewer->drafted)
        findings->draft = adapter_changes(
            &(Rendering){settings, &previewer->picture, previewer->analysis}, &result);
    return true;
}

static bool read_pixels(void *user, const UiPixels *pixels, UiTask *task, GError **error)
{
    Previewer *previewer = user;
    Guard guard;
    guard_init(&guard, &previewer->picture, previewer->shapes, task);
    if (!adapter_preview_before(&previewer->settings, &guard.picture, &pixels->rect, pixels->before,
                                &guard.control, error))
        return guard_failed(&guard, error);
    sketcher_note(&previewer->sketcher, &guard.picture, &pixels->rect, pixels->before);
    return true;
}

static bool render(void *user, const UiPixels *pixels, UiTask *task, GError **error)
{
    Previewer *previewer = user;
    Guard guard;
    guard_init(&guard, &previewer->picture, previewer->shapes, task);
    const Rendering rendering = {&previewer->shown, &guard.picture, previewer->analysis};
    if (!adapter_preview(&rendering, &pixels->rect, pixels->before, pixels->after, &guard.control,
                         error))
        return guard_failed(&guard, error);
    sketcher_note(&previewer->sketcher, &guard.picture, &pixels->rect, pixels->before);
    return true;
}

static bool stock(void *user, const UiSight *sight, UiTask *task)
{
    Previewer *previewer = user;
    Guard guard;
    guard_init(&guard, &previewer->picture, previewer->shapes, task);
    const Rendering rendering = {&previewer->shown, &guard.picture, previewer->analysis};
    return sketcher_stock(&previewer->sketcher, &rendering, sight);
}

static bool is_knot(void *user, int x, int y)
{
    const Previewer *previewer = user;
    return refit_is_knot(previewer->subsample.seed, previewer->subsample.fraction, x, y);
}

UiRenderer previewer_renderer(Previewer *previewer)
{
    const Engine *engine = previewer->filter->engine;
    const bool rescales = engine->drafts.rescale != NULL;
    return (UiRenderer){
        .open = open_image,
        .update = update,
        .prepare = prepare,
        .read = read_pixels,
        .render = render,
        .sketch = rescales ? sketch : NULL,
        .stock = rescales ? stock : NULL,
        .is_knot = engine->dialog.subsample ? is_knot : NULL,
        .user = previewer,
    };
}

void previewer_clear(Previewer *previewer)
{
    drop_picture(previewer);
    sketcher_clear(&previewer->sketcher);
    settings_clear(&previewer->settings);
    settings_clear(&previewer->shown);
    g_clear_pointer(&previewer->measurement, g_free);
    g_clear_error(&previewer->error);
}
