/* The preview with its scroll bars, views and zoom buttons. */
#pragma once

#include <gtk/gtk.h>

#include "preview.h"

/* `knots` offers that view, whenever the filter subsamples. */
GtkWidget *ui_pane_new(UiPreview *preview, bool knots);
