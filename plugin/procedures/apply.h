/* Applies a filter in GIMP. Main thread only. */
#pragma once

#include <libgimp/gimp.h>

#include "adapter/adapter.h"

/* Changes the pixels of `drawables` (which ends with NULL), or with "keep-editable" adds a layer
 * effect to each, as one undo step. After an error or a cancellation nothing has changed.
 *
 * It shows GIMP's progress bar. control->progress is called too, on this thread, and may run the
 * main loop. `control` may be NULL, and so may `first`, an analysis of drawables[0] that is used
 * if it serves the settings. */
bool apply_filter(const Settings *settings, GimpDrawable **drawables, Analysis *first,
                  const Control *control, GError **error);

/* Whether "keep-editable" can work with these settings on this drawable; if not, `error` says why.
 */
bool apply_can_keep_editable(const Settings *settings, GimpDrawable *drawable, GError **error);
