/* Asks where to save a file. */
#pragma once

#include <gtk/gtk.h>

/* Gives a path to free, or NULL if the user has cancelled. `extension` has no dot, and the
 * button gives the title. */
char *ui_saving_ask(GtkWindow *parent, GtkButton *button, const char *extension);
