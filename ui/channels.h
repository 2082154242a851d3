/* A control for a property that holds one of an image's channels, or none. */
#pragma once

#include <libgimp/gimp.h>
#include <libgimp/gimpui.h>

/* `none` names the choice of no channel. */
GtkWidget *ui_channels_new(GObject *config, const char *property, GimpImage *image,
                           const char *none);

/* Lists the channels that the image has now. One that is not among them is no longer chosen. */
void ui_channels_refresh(GtkWidget *channels);
