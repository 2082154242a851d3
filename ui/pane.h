/* The preview with its scroll bars, views and zoom buttons. */
#pragma once

#include <gtk/gtk.h>

#include "handles.h"
#include "preview.h"

typedef struct {
    bool knots; /* offers that view, whenever the filter subsamples */
    /* The name of what the result is compared with, if that is not the original. The preview then
     * opens split. */
    const char *baseline;
    const UiHandles *handles; /* may be NULL */
} UiPaneOptions;

GtkWidget *ui_pane_new(UiPreview *preview, const UiPaneOptions *options);
