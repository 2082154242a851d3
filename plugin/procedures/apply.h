/* Applies a filter in GIMP. Main thread only. */
#pragma once

#include <libgimp/gimp.h>

#include "adapter/adapter.h"

typedef struct {
    const Settings *settings;
    GimpDrawable **drawables; /* ends with NULL */
    /* Its progress is called beside GIMP's bar, on this thread, and may run the main loop. May be
     * NULL. */
    const Control *control;
    Analysis *first; /* of drawables[0], used if it serves the settings; may be NULL */
    /* An effect of drawables[0] whose place the result takes; may be NULL. */
    GimpDrawableFilter *replaced;
    GimpImage *made; /* afterwards, the new image of a filter that resizes */
} Application;

/* Changes the pixels of the drawables, or with "keep-editable" adds a layer effect to each, as one
 * undo step; or makes a new image of them. After an error or a cancellation nothing has changed. */
bool apply_filter(Application *application, GError **error);
