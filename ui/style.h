/* The little that the dialog adds to GIMP's theme. */
#pragma once

#include <gtk/gtk.h>

#define UI_STYLE_BADGE "refit-badge"
#define UI_STYLE_SMALL "refit-small"
#define UI_STYLE_VIEW "refit-view"
#define UI_STYLE_SLIDER "refit-slider"

/* Once, before any widget is made. */
void ui_style_install(void);

void ui_style_add(GtkWidget *widget, const char *style);

/* For buttons that stand together. */
GtkWidget *ui_linked_box_new(void);

/* `name` is its tooltip, and what a screen reader says. */
GtkWidget *ui_icon_button_new(const char *icon, const char *name);
