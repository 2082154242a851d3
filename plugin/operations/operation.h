/* A filter as a GEGL operation. */
#pragma once

#include "filters/settings.h"

void operation_register(GTypeModule *module, const Filter *filter);
