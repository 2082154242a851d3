/* A control for a property that holds a drawable, or none. */
#pragma once

#include <libgimp/gimp.h>
#include <libgimp/gimpui.h>

/* Offers the channels of `image`, or if that is NULL the layers of all images. `none` names the
 * choice of nothing. */
GtkWidget *ui_drawables_new(GObject *config, const char *property, GimpImage *image,
                            const char *none);

/* Lists what there is now. One that is not among those is no longer chosen. */
void ui_drawables_refresh(GtkWidget *combo);
