#include "operations/properties.h"

#include <gegl-plugin.h>

#include "i18n.h"

#define FLAGS (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | GEGL_PARAM_PAD_INPUT)

static char *enum_name(const Filter *filter, const Parameter *parameter)
{
    return g_strdup_printf("Refit_%s_%s", filter->name, parameter->name);
}

void properties_register_enums(GTypeModule *module, const Filter *filter)
{
    for (const Parameter *const *parameter = filter->parameters; *parameter; parameter++) {
        if ((*parameter)->kind != PARAMETER_CHOICE)
            continue;
        GArray *values = g_array_new(TRUE, TRUE, sizeof(GEnumValue));
        for (const Choice *choice = (*parameter)->choices; choice->name; choice++)
            g_array_append_vals(values,
                                &(GEnumValue){choice->value, _(choice->label), choice->name}, 1);
        g_autofree char *name = enum_name(filter, *parameter);
        g_type_module_register_enum(module, name, (GEnumValue *)g_array_free(values, FALSE));
    }
}

static GParamSpec *double_new(const Parameter *parameter, const char *label, const char *help)
{
    /* The minimum may come back from an XCF file rounded down. */
    const double minimum = MIN(parameter->minimum, (float)parameter->minimum);
    GParamSpec *spec = gegl_param_spec_double(
        parameter->name, label, help, minimum, parameter->maximum, parameter->initial,
        parameter->slider.minimum, parameter->slider.maximum, parameter->slider.gamma, FLAGS);
    gegl_param_spec_double_set_steps(GEGL_PARAM_SPEC_DOUBLE(spec), parameter->slider.step,
                                     10 * parameter->slider.step);
    gegl_param_spec_double_set_digits(GEGL_PARAM_SPEC_DOUBLE(spec), parameter->slider.digits);
    return spec;
}

static GParamSpec *spec_new(const Filter *filter, const Parameter *parameter)
{
    /* GEGL's labels have no mnemonics. */
    g_auto(GStrv) parts = g_strsplit(_(parameter->label), "_", 0);
    g_autofree char *label = g_strjoinv("", parts);
    const char *name = parameter->name, *help = _(parameter->help);
    switch (parameter->kind) {
    case PARAMETER_DOUBLE:
        return double_new(parameter, label, help);
    case PARAMETER_INT:
        return gegl_param_spec_int(name, label, help, parameter->minimum, parameter->maximum,
                                   parameter->initial, parameter->slider.minimum,
                                   parameter->slider.maximum, parameter->slider.gamma, FLAGS);
    case PARAMETER_SEED:
        return gegl_param_spec_seed(name, label, help, FLAGS);
    case PARAMETER_BOOLEAN:
        return g_param_spec_boolean(name, label, help, parameter->initial != 0, FLAGS);
    case PARAMETER_TEXT:
        return g_param_spec_string(name, label, help, "", FLAGS);
    case PARAMETER_CHANNEL: /* These three are for procedures only. */
    case PARAMETER_PICTURE:
    case PARAMETER_EXPORT:
    case PARAMETER_CHOICE:
        break;
    }
    g_autofree char *type = enum_name(filter, parameter);
    return gegl_param_spec_enum(name, label, help, g_type_from_name(type), parameter->initial,
                                FLAGS);
}

static bool is_met(const Condition *condition, const Parameter *on, int value)
{
    return condition->choices ? condition->choices & CHOICE(value) : value != (int)on->initial;
}

static void append_condition(GString *text, const Condition *condition, const Parameter *on)
{
    g_string_append(text, text->len ? " & " : "");
    if (on->kind == PARAMETER_BOOLEAN) {
        g_string_append_printf(text, "%s%s", is_met(condition, on, true) ? "" : "! ", on->name);
        return;
    }
    g_string_append(text, on->name);
    const char *separator = " {";
    for (const Choice *choice = on->choices; choice->name; choice++)
        if (is_met(condition, on, choice->value)) {
            g_string_append_printf(text, "%s%s", separator, choice->name);
            separator = ", ";
        }
    g_string_append_c(text, '}');
}

/* When GIMP's dialog shows a control, in its language, which cannot compare numbers. NULL is
 * always. That dialog has no sections, so grey controls would bury the ones that count. */
static char *visibility(const Filter *filter, const Parameter *parameter)
{
    if (parameter->operation_only || parameter->about_selection)
        return g_strdup("0");
    GString *text = g_string_new(NULL);
    while (parameter->condition.parameter) {
        const Condition *condition = &parameter->condition;
        parameter = filter_parameter(filter, condition->parameter);
        if (!parameter->procedure_only &&
            (parameter->kind == PARAMETER_CHOICE || parameter->kind == PARAMETER_BOOLEAN))
            append_condition(text, condition, parameter);
    }
    return g_string_free(text, text->len == 0);
}

GParamSpec *property_new(const Filter *filter, const Parameter *parameter)
{
    GParamSpec *spec = spec_new(filter, parameter);
    g_autofree char *condition = visibility(filter, parameter);
    if (condition)
        gegl_param_spec_set_property_key(spec, "visible", condition);
    return spec;
}

GParamSpec *property_new_hidden(const char *name, const char *help)
{
    GParamSpec *spec = g_param_spec_string(name, name, help, "", FLAGS);
    gegl_param_spec_set_property_key(spec, "visible", "0");
    return spec;
}
