/* Undo and redo for the text that holds the handles, whoever changes it. */
#pragma once

#include <gtk/gtk.h>

#include "handles.h"

/* The buttons Undo, Redo and Clear. The first two have GIMP's keys in their window. */
GtkWidget *ui_history_new(const UiHandles *handles);

/* Changes that follow each other with the same gesture, other than 0, make one step. */
void ui_history_set_gesture(GtkWidget *history, unsigned gesture);
