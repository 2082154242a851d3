/* A filter as a layer effect. */
#pragma once

#include <libgimp/gimp.h>

#include "adapter/adapter.h"

/* An effect that holds the settings and the analysis, and is not yet appended to the drawable. */
GimpDrawableFilter *effect_new(GimpDrawable *drawable, const Rendering *rendering, GError **error);

/* Whether "keep-editable" can work with these settings on this drawable; if not, `error` says why.
 */
bool effect_is_possible(const Settings *settings, GimpDrawable *drawable, GError **error);

/* The drawable's topmost visible effect of this filter, or NULL. */
GimpDrawableFilter *effect_find(GimpDrawable *drawable, const Filter *filter);

[[nodiscard]] Settings effect_settings(GimpDrawableFilter *effect, const Filter *filter);

/* Puts a new effect on its drawable, or its settings into `replaced` if that is not NULL. */
void effect_commit(GimpDrawableFilter *effect, GimpDrawable *drawable, const Settings *settings,
                   GimpDrawableFilter *replaced);
