#include "interactive/interactive.h"

#include "i18n.h"
#include "interactive/previewer.h"
#include "procedures/apply.h"
#include "procedures/drawable.h"
#include "procedures/effect.h"
#include "ui/dialog.h"

typedef struct {
    Previewer previewer; /* of the first drawable */
    GimpDrawable **drawables;
    GimpImage *made;
} Session;

static Settings current_settings(const Session *session)
{
    return previewer_settings(&session->previewer);
}

static bool report(void *dialog, double fraction)
{
    return ui_dialog_report(dialog, fraction);
}

static bool check_drawables(const Session *session, GError **error)
{
    for (GimpDrawable **drawable = session->drawables; *drawable; drawable++)
        if (!previewer_check(*drawable, session->previewer.filter, error))
            return false;
    return true;
}

static bool can_keep_editable(const Session *session, const Settings *settings, GError **error)
{
    if (!check_drawables(session, error))
        return false;
    for (GimpDrawable **drawable = session->drawables; *drawable; drawable++)
        if (!effect_is_possible(settings, *drawable, error))
            return false;
    return true;
}

static bool applies(void *user, const char *property, char **reason)
{
    Settings settings = current_settings(user);
    const Parameter *parameter = filter_parameter(settings.filter, property);
    if (parameter != &keep_editable_parameter)
        return settings_use(&settings, parameter);
    g_autoptr(GError) error = NULL;
    if (!can_keep_editable(user, &settings, &error))
        *reason = g_strdup(error->message);
    return !error;
}

static bool apply(void *user, UiDialog *dialog, GError **error)
{
    Session *session = user;
    if (!check_drawables(session, error))
        return false;
    Settings settings = current_settings(session);
    /* A greyed box counts as empty, also for Repeat. */
    if (settings_keep_editable(&settings) && !can_keep_editable(session, &settings, NULL)) {
        settings_set(&settings, keep_editable_parameter.name, false);
        settings_write(&settings, session->previewer.config);
    }
    Control control = {.progress = report, .user = dialog};
    /* Not with the preview's analysis: the image may have changed since. */
    Application application = {&settings, session->drawables, .control = &control};
    const bool done = apply_filter(&application, error);
    session->made = application.made;
    return done;
}

static bool suggest(void *user, UiDialog *dialog, GError **error)
{
    const Session *session = user;
    if (!check_drawables(session, error))
        return false;
    Settings settings = current_settings(session);
    Picture picture = drawable_picture(session->drawables[0]);
    Control control = {.progress = report, .user = dialog};
    bool found = adapter_suggest(&settings, &picture, &control, error);
    picture_clear(&picture);
    if (found)
        settings_write(&settings, session->previewer.config);
    return found;
}

static bool measure(void *user, UiDialog *dialog, GError **error)
{
    Session *session = user;
    Settings settings = current_settings(session);
    GeglRectangle part;
    settings.measurement[0] = '\0';
    if (ui_dialog_part_to_measure(dialog, &part)) {
        if (!check_drawables(session, error))
            return false;
        Picture picture = drawable_picture(session->drawables[0]);
        Control control = {.progress = report, .user = dialog};
        const bool found = adapter_measure_part(&settings, &picture, &part, &control, error);
        picture_clear(&picture);
        if (!found)
            return false;
    }
    g_strlcpy(session->previewer.measurement, settings.measurement, MEASUREMENT_SIZE);
    return true;
}

/* Whether all of a section's parameters have a condition, as the methods' own settings do. A list
 * of those, nearly all grey, would bury the few that count. */
static bool holds_alternatives(const Filter *filter, const Section *section)
{
    for (const Parameter *const *parameter = filter->parameters; *parameter; parameter++)
        if ((*parameter)->section == section && !(*parameter)->condition.parameter)
            return false;
    return true;
}

static UiControl control_of(const Filter *filter, const Parameter *parameter, GimpImage *image)
{
    const Section *section = parameter->section;
    return (UiControl){
        .property = parameter->name,
        .section = section ? _(section->title) : NULL,
        .button = parameter->button ? _(parameter->button) : NULL,
        .image = image,
        .folded = section && section->folded,
        .hides = holds_alternatives(filter, section),
        .pinned = parameter == &keep_editable_parameter,
        .slider = {parameter->slider.minimum, parameter->slider.maximum, parameter->slider.gamma,
                   parameter->slider.step, parameter->slider.digits},
    };
}

GimpPDBStatusType interactive_run(const Filter *filter, GimpProcedure *procedure,
                                  GimpProcedureConfig *config, GimpDrawable **drawables,
                                  GimpImage **made, GError **error)
{
    UiControl controls[FILTER_MAX_PARAMETERS];
    int count = 0;
    for (; filter->parameters[count]; count++)
        controls[count] = control_of(filter, filter->parameters[count],
                                     gimp_item_get_image(GIMP_ITEM(drawables[0])));

    Session session = {
        .previewer = {.filter = filter, .config = G_OBJECT(config), .drawable = drawables[0]},
        .drawables = drawables,
    };
    UiDialogOptions options = {
        .title = _(filter->title),
        .layout = {controls, count, applies, &session},
        .renderer = previewer_renderer(&session.previewer),
        .apply = apply,
        .suggest = filter->suggest_help ? suggest : NULL,
        .suggest_help = filter->suggest_help ? _(filter->suggest_help) : NULL,
        .measure = filter->keeps_measurement ? measure : NULL,
        .user = &session,
    };
    GimpPDBStatusType status = ui_dialog_run(procedure, config, &options, error);
    previewer_clear(&session.previewer);
    *made = session.made;
    return status;
}
