#include "interactive/interactive.h"

#include "i18n.h"
#include "interactive/handling.h"
#include "interactive/opening.h"
#include "procedures/apply.h"
#include "procedures/drawable.h"
#include "procedures/effect.h"
#include "ui/dialog.h"

typedef struct {
    Previewer previewer; /* of the first drawable */
    GimpDrawable **drawables;
    GimpDrawableFilter *effect; /* that the dialog has taken up, or NULL */
    GimpImage *made;
} Interaction;

static Settings current_settings(const Interaction *interaction)
{
    return previewer_settings(&interaction->previewer);
}

static bool report(void *dialog, double fraction)
{
    return ui_dialog_report(dialog, fraction);
}

static bool check_drawables(const Interaction *interaction, GError **error)
{
    for (GimpDrawable **drawable = interaction->drawables; *drawable; drawable++)
        if (!previewer_check(*drawable, interaction->previewer.filter, error))
            return false;
    return true;
}

static bool can_keep_editable(const Interaction *interaction, const Settings *settings,
                              GError **error)
{
    if (!check_drawables(interaction, error))
        return false;
    for (GimpDrawable **drawable = interaction->drawables; *drawable; drawable++)
        if (!effect_is_possible(settings, *drawable, error))
            return false;
    return true;
}

static bool applies(void *user, const char *property, char **reason)
{
    g_auto(Settings) settings = current_settings(user);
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
    Interaction *interaction = user;
    if (!check_drawables(interaction, error))
        return false;
    g_auto(Settings) settings = current_settings(interaction);
    const bool editable = can_keep_editable(interaction, &settings, NULL);
    /* A greyed box counts as empty, also for Repeat. */
    if (settings_keep_editable(&settings) && !editable) {
        settings_set(&settings, keep_editable_parameter.name, false);
        settings_write(&settings, interaction->previewer.config);
    }
    Control control = {.progress = report, .user = dialog};
    /* Not with the preview's analysis: the image may have changed since. */
    Application application = {&settings, interaction->drawables, .control = &control};
    if (editable && interaction->effect && gimp_drawable_filter_is_valid(interaction->effect))
        application.replaced = interaction->effect;
    const bool done = apply_filter(&application, error);
    interaction->made = application.made;
    return done;
}

static bool suggest(void *user, UiDialog *dialog, GError **error)
{
    const Interaction *interaction = user;
    if (!check_drawables(interaction, error))
        return false;
    g_auto(Settings) settings = current_settings(interaction);
    Picture picture = drawable_picture(interaction->drawables[0]);
    Control control = {.progress = report, .user = dialog};
    bool found = adapter_suggest(&settings, &picture, &control, error);
    picture_clear(&picture);
    if (found)
        settings_write(&settings, interaction->previewer.config);
    return found;
}

static bool measure(void *user, UiDialog *dialog, GError **error)
{
    Interaction *interaction = user;
    g_auto(Settings) settings = current_settings(interaction);
    GeglRectangle part;
    settings_set_text(&settings, measurement_parameter.name, "");
    if (ui_dialog_part_to_measure(dialog, &part)) {
        if (!check_drawables(interaction, error))
            return false;
        Picture picture = drawable_picture(interaction->drawables[0]);
        Control control = {.progress = report, .user = dialog};
        const bool found = adapter_measure_part(&settings, &picture, &part, &control, error);
        picture_clear(&picture);
        if (!found)
            return false;
    }
    g_free(interaction->previewer.measurement);
    interaction->previewer.measurement =
        g_strdup(settings_get_text(&settings, measurement_parameter.name));
    return true;
}

static bool save(void *user, UiDialog *dialog, GError **error)
{
    const Interaction *interaction = user;
    if (!check_drawables(interaction, error))
        return false;
    g_auto(Settings) settings = current_settings(interaction);
    GimpDrawable *drawable = interaction->drawables[0];
    Picture picture = drawable_picture_for(drawable, &settings);
    Control control = {.progress = report, .user = dialog};
    g_autoptr(Analysis) analysis = drawable_take_source(drawable, &settings, &picture, error)
                                       ? analysis_new(&settings, &picture, &control, error)
                                       : NULL;
    picture_clear(&picture);
    return analysis && analysis_export(analysis, &settings, ui_dialog_path_to_save(dialog), error);
}

/* Whether all of a section's parameters have a condition, as the methods' own settings do. A list
 * of those, nearly all grey, would bury the few that count. */
static bool holds_alternatives(const Filter *filter, const Section *section)
{
    for (const Parameter *const *parameter = filter->parameters; *parameter; parameter++)
        if ((*parameter)->section == section && !(*parameter)->operation_only &&
            !(*parameter)->condition.parameter)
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
        .extension = parameter->extension,
        .image = parameter->kind == PARAMETER_CHANNEL ? image : NULL,
        .folded = section && section->folded,
        .hides = holds_alternatives(filter, section),
        .pinned = parameter == &keep_editable_parameter,
        .slider = {parameter->slider.minimum, parameter->slider.maximum, parameter->slider.gamma,
                   parameter->slider.step, parameter->slider.digits},
    };
}

/* The label of the choice that makes the baseline, or NULL if the filter has none. */
static const char *baseline_name(const Filter *filter)
{
    if (!adapter_resizes(filter))
        return NULL;
    g_auto(Settings) plain = settings_default(filter);
    filter->engine->geometry.baseline(&plain);
    for (int i = 0; filter->parameters[i]; i++) {
        const Parameter *parameter = filter->parameters[i];
        if (parameter->kind != PARAMETER_CHOICE)
            continue;
        const int value = settings_get_int(&plain, parameter->name);
        if (value != parameter->initial)
            return _(parameter_choice_valued(parameter, value)->label);
    }
    return _("Before");
}

GimpPDBStatusType interactive_run(const Filter *filter, GimpProcedure *procedure,
                                  GimpProcedureConfig *config, GimpDrawable **drawables,
                                  GimpImage **made, GError **error)
{
    UiControl controls[FILTER_MAX_PARAMETERS];
    int count = 0;
    for (const Parameter *const *parameter = filter->parameters; *parameter; parameter++)
        if (!(*parameter)->operation_only)
            controls[count++] =
                control_of(filter, *parameter, gimp_item_get_image(GIMP_ITEM(drawables[0])));

    const Opening opening = opening_prepare(filter, G_OBJECT(config), drawables);
    Interaction interaction = {
        .previewer = {.filter = filter, .config = G_OBJECT(config), .drawable = drawables[0]},
        .drawables = drawables,
        .effect = opening.effect,
    };
    UiHandles handles = filter->handles ? handling_for(&interaction.previewer) : (UiHandles){0};
    handles.earlier = opening.dropped;
    const UiRenderer renderer = previewer_renderer(&interaction.previewer);
    UiDialogOptions options = {
        .title = _(filter->title),
        .layout = {controls, count, applies, &interaction},
        .renderer = renderer,
        .pane = {.knots = renderer.is_knot != NULL,
                 .baseline = baseline_name(filter),
                 .handles = filter->handles ? &handles : NULL},
        .remark = opening.effect
                      ? _("These are the settings of the layer’s effect. OK replaces it.")
                      : NULL,
        .apply = apply,
        .suggest = filter->suggest_help ? suggest : NULL,
        .suggest_help = filter->suggest_help ? _(filter->suggest_help) : NULL,
        .measure = filter->engine->dialog.measure_part ? measure : NULL,
        .save = save,
        .user = &interaction,
    };
    GimpPDBStatusType status = ui_dialog_run(procedure, config, &options, error);
    previewer_clear(&interaction.previewer);
    g_free(opening.dropped);
    *made = interaction.made;
    return status;
}
