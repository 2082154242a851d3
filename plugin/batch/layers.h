/* Runs the filter on the layers of an image in GIMP. */
#pragma once

#include <libgimp/gimp.h>

#include "batch/direct/direct.h"

/* Sets `changed` unless the filter had nothing to do. Large working copies go to `folder`. */
bool layers_filter(const Direct *direct, GimpImage *image, GPtrArray *layers, const char *folder,
                   bool *changed, GError **error);
