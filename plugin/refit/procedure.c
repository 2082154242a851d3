#include "refit/procedure.h"

#include "i18n.h"
#include "interactive/interactive.h"
#include "procedures/apply.h"
#include "procedures/drawable.h"
#include "refit.h"

static GimpPDBStatusType run_checked(const Filter *filter, GimpProcedure *procedure,
                                     GimpRunMode mode, GimpDrawable **drawables,
                                     GimpProcedureConfig *config, GimpImage **made, GError **error)
{
    if (!drawables || !drawables[0]) {
        g_set_error_literal(error, ADAPTER_ERROR, REFIT_ERROR_ARGUMENT,
                            _("Select a layer, a mask or a channel first."));
        return GIMP_PDB_CALLING_ERROR;
    }
    for (GimpDrawable **drawable = drawables; *drawable; drawable++)
        if (!drawable_check(*drawable, filter, error))
            return GIMP_PDB_EXECUTION_ERROR;

    if (mode == GIMP_RUN_INTERACTIVE)
        return interactive_run(filter, procedure, config, drawables, made, error);
    g_auto(Settings) settings = settings_read(filter, G_OBJECT(config));
    Application application = {&settings, .drawables = drawables};
    const bool done = apply_filter(&application, error);
    *made = application.made;
    return done ? GIMP_PDB_SUCCESS : GIMP_PDB_EXECUTION_ERROR;
}

static GimpValueArray *run(GimpProcedure *procedure, GimpRunMode mode,
                           G_GNUC_UNUSED GimpImage *image, GimpDrawable **drawables,
                           GimpProcedureConfig *config, void *filter)
{
    drawable_init();
    GError *error = NULL;
    GimpImage *made = NULL;
    const GimpPDBStatusType status =
        run_checked(filter, procedure, mode, drawables, config, &made, &error);
    GimpValueArray *values = gimp_procedure_new_return_values(procedure, status, error);
    if (made) {
        GIMP_VALUES_SET_IMAGE(values, 1, made);
        if (mode != GIMP_RUN_NONINTERACTIVE && gimp_default_display())
            gimp_display_new(made);
    }
    return values;
}

static void add_choice(GimpProcedure *procedure, const Parameter *parameter)
{
    GimpChoice *choices = gimp_choice_new();
    for (const Choice *choice = parameter->choices; choice->name; choice++)
        gimp_choice_add(choices, choice->name, choice->value, _(choice->label), NULL);
    gimp_procedure_add_choice_argument(
        procedure, parameter->name, _(parameter->label), _(parameter->help), choices,
        parameter_choice_valued(parameter, (int)parameter->initial)->name, G_PARAM_READWRITE);
}

static void add_argument(GimpProcedure *procedure, const Parameter *parameter)
{
    const char *name = parameter->name, *label = _(parameter->label), *help = _(parameter->help);
    const double low = parameter->minimum, high = parameter->maximum, initial = parameter->initial;
    const GParamFlags flags = G_PARAM_READWRITE;
    switch (parameter->kind) {
    case PARAMETER_DOUBLE:
        gimp_procedure_add_double_argument(procedure, name, label, help, low, high, initial, flags);
        break;
    case PARAMETER_INT:
        gimp_procedure_add_int_argument(procedure, name, label, help, low, high, initial, flags);
        break;
    case PARAMETER_SEED:
        gimp_procedure_add_uint_argument(procedure, name, label, help, low, high, initial, flags);
        break;
    case PARAMETER_BOOLEAN:
        gimp_procedure_add_boolean_argument(procedure, name, label, help, initial != 0, flags);
        break;
    case PARAMETER_CHANNEL:
        /* A channel belongs to one image, and has no place among the last values. */
        gimp_procedure_add_channel_argument(procedure, name, label, help, TRUE,
                                            flags | GIMP_PARAM_DONT_SERIALIZE);
        break;
    case PARAMETER_PICTURE:
        gimp_procedure_add_drawable_argument(procedure, name, label, help, TRUE,
                                             flags | GIMP_PARAM_DONT_SERIALIZE);
        break;
    case PARAMETER_TEXT:
        gimp_procedure_add_string_argument(procedure, name, label, help, "", flags);
        break;
    case PARAMETER_EXPORT: /* Repeat must not write the file again. */
        gimp_procedure_add_string_argument(procedure, name, label, help, "",
                                           flags | GIMP_PARAM_DONT_SERIALIZE);
        break;
    case PARAMETER_CHOICE:
        add_choice(procedure, parameter);
        break;
    }
}

GimpProcedure *procedure_new(GimpPlugIn *plug_in, const Filter *filter)
{
    GimpProcedure *procedure = gimp_image_procedure_new(
        plug_in, filter->procedure, GIMP_PDB_PROC_TYPE_PLUGIN, run, (void *)filter, NULL);
    gimp_procedure_set_image_types(procedure, "RGB*, GRAY*");
    gimp_procedure_set_sensitivity_mask(procedure, GIMP_PROCEDURE_SENSITIVE_DRAWABLE |
                                                       GIMP_PROCEDURE_SENSITIVE_DRAWABLES);
    gimp_procedure_set_menu_label(procedure, _(filter->menu_label));
    gimp_procedure_add_menu_path(procedure,
                                 filter->menu ? filter->menu : "<Image>/Filters/Enhance/Refit");
    gimp_procedure_set_documentation(procedure, _(filter->summary), _(filter->help), NULL);
    gimp_procedure_set_attribution(procedure, "The Refit project", "LGPL-3.0-or-later", "2026");
    for (const Parameter *const *parameter = filter->parameters; *parameter; parameter++)
        if (!(*parameter)->operation_only)
            add_argument(procedure, *parameter);
    if (adapter_resizes(filter))
        gimp_procedure_add_image_return_value(procedure, "new-image", _("New image"),
                                              _("The image that holds the result"), TRUE,
                                              G_PARAM_READWRITE);
    return procedure;
}
