/* The settings with which a dialog opens, where the last values will not do. */
#pragma once

#include <libgimp/gimp.h>

#include "filters/filter.h"

typedef struct {
    GimpDrawableFilter *effect; /* whose settings were taken up, or NULL */
    char *dropped; /* the handles of the last run, if they were taken away, or NULL; free it */
} Opening;

/* Changes the config. `drawables` ends with NULL. */
Opening opening_prepare(const Filter *filter, GObject *config, GimpDrawable **drawables);
