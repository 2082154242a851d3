#include "filters/filter.h"

#include <string.h>

#include "i18n.h"

const Parameter keep_editable_parameter = {
    .name = "keep-editable",
    .kind = PARAMETER_BOOLEAN,
    .label = N_("_Keep editable"),
    .help = N_("Add the filter as a layer effect that you can change later, and leave the pixels "
               "as they are"),
    .procedure_only = true,
};

const Parameter measurement_parameter = {
    .name = "measurement",
    .kind = PARAMETER_TEXT,
    .label = "measurement",
    .help = N_("What was measured in the layer; if empty, the input is measured"),
    .operation_only = true,
};

int filter_parameter_index(const Filter *filter, const char *name)
{
    for (int i = 0; filter->parameters[i]; i++)
        if (strcmp(filter->parameters[i]->name, name) == 0)
            return i;
    return -1;
}

const Parameter *filter_parameter(const Filter *filter, const char *name)
{
    const int index = filter_parameter_index(filter, name);
    return index < 0 ? NULL : filter->parameters[index];
}

const Choice *parameter_choice_named(const Parameter *parameter, const char *name)
{
    for (const Choice *choice = parameter->choices; choice->name; choice++)
        if (g_strcmp0(choice->name, name) == 0)
            return choice;
    return NULL;
}

const Choice *parameter_choice_valued(const Parameter *parameter, int value)
{
    for (const Choice *choice = parameter->choices; choice->name; choice++)
        if (choice->value == value)
            return choice;
    return NULL;
}

const Parameter *filter_parameter_of_kind(const Filter *filter, ParameterKind kind, int index)
{
    for (const Parameter *const *each = filter->parameters; *each; each++)
        if ((*each)->kind == kind && index-- == 0)
            return *each;
    return NULL;
}

bool parameter_is_text(const Parameter *parameter)
{
    return parameter->kind == PARAMETER_TEXT || parameter->kind == PARAMETER_EXPORT;
}

char *parameter_fault(const Parameter *parameter, const char *text)
{
    if (parameter->kind != PARAMETER_EXPORT || !*text)
        return parameter->fault ? parameter->fault(text) : NULL;
    /* So that a slip cannot put it in place of a picture. */
    const char *dot = strrchr(text, '.');
    if (dot && g_ascii_strcasecmp(dot + 1, parameter->extension) == 0)
        return NULL;
    g_autofree char *name = g_filename_display_name(text);
    return g_strdup_printf(_("The name “%s” must end in .%s."), name, parameter->extension);
}
