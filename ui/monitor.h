/* Colour management for the preview. */
#pragma once

#include <gtk/gtk.h>

#include "preview.h"

/* Keeps the preview's transform right for its image and for the monitor that `widget` is on. */
void ui_monitor_track(GtkWidget *widget, UiPreview *preview);
