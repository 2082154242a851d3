/* The preview's words. The badge and the note show and hide themselves. */
#pragma once

#include <gtk/gtk.h>

#include "preview.h"

/* For a corner of the picture: the progress of a slow render, then the SNR if there is one. */
GtkWidget *ui_status_badge_new(UiPreview *preview);

/* What the filter found, or why it fails. */
GtkWidget *ui_status_note_new(UiPreview *preview);

/* A label that wraps to its column, and does not widen it. */
GtkWidget *ui_status_words_new(const char *text);
