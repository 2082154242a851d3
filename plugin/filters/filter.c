#include "filters/filter.h"

#include <string.h>

#include "filters/engine.h"
#include "i18n.h"

const Filter *const filters[] = {&denoise_description, &fill_description, &heal_description,
#ifdef WITH_DESCREEN
&descreen_description,
#endif
#ifdef WITH_ENLARGE
&enlarge_description,
#endif
                                 &mls_description,     &dtv_description,
#ifdef WITH_WARP
&warp_description,
#endif
#ifdef WITH_MATCH
&match_description,
#endif
  NULL};

const Parameter keep_editable_parameter = {
    .name = "keep-editable",
    .kind = PARAMETER_BOOLEAN,
    .label = N_("_Keep editable"),
    .help = N_("Add the filter as a layer effect that you can change later, and leave the pixels "
               "as they are"),
    .procedure_only = true,
};

const Filter *filter_find(const char *name)
{
    for (const Filter *const *filter = filters; *filter; filter++)
        if (strcmp((*filter)->name, name) == 0)
            return *filter;
    return NULL;
}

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
