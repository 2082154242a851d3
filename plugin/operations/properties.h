/* A filter's parameters as the properties of a GEGL operation. */
#pragma once

#include "filters/settings.h"

/* Registers the enum of each choice; call it before the class is made. */
void properties_register_enums(GTypeModule *module, const Filter *filter);

GParamSpec *property_new(const Filter *filter, const Parameter *parameter);

/* A string that XCF files keep, and that GIMP's dialog for the effect does not show. */
GParamSpec *property_new_hidden(const char *name, const char *help);
