/* A filter as a layer effect. */
#pragma once

#include <libgimp/gimp.h>

#include "adapter/adapter.h"

/* An effect that holds the settings and the analysis, and is not yet appended to the drawable. */
GimpDrawableFilter *effect_new(GimpDrawable *drawable, const Rendering *rendering, GError **error);
