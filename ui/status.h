/* The preview's words. Each widget shows and hides itself. */
#pragma once

#include <gtk/gtk.h>

#include "preview.h"

/* For a corner of the picture: the progress of a slow render, then the SNR if there is one. */
GtkWidget *ui_status_badge_new(UiPreview *preview);

/* What the filter found, or why it fails. */
GtkWidget *ui_status_note_new(UiPreview *preview);
