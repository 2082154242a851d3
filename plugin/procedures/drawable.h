/* GIMP's drawables as pictures. Main thread only. */
#pragma once

#include <libgimp/gimp.h>

#include "adapter/picture.h"
#include "filters/settings.h"

/* Starts GEGL, before anything else here is called. */
void drawable_init(void);

/* Refuses what no filter can change (indexed images, groups, locked pixels), with a message that
 * says what to do. */
bool drawable_check(GimpDrawable *drawable, GError **error);

/* With the image's selection; its area is empty if that misses the drawable. Release it with
 * picture_clear(). */
Picture drawable_picture(GimpDrawable *drawable);

/* The channel that the settings name to take from; NULL if there is none, or it is gone. */
GimpDrawable *drawable_source(const Settings *settings);

/* Gives the drawable's picture that channel as its source, in place of any other. Refuses one that
 * is no part of the drawable's image. */
bool drawable_take_source(GimpDrawable *drawable, const Settings *settings, Picture *picture,
                          GError **error);
