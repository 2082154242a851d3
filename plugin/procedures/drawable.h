/* GIMP's drawables as pictures. Main thread only. */
#pragma once

#include <libgimp/gimp.h>

#include "adapter/picture.h"

/* Starts GEGL, before anything else here is called. */
void drawable_init(void);

/* Refuses what no filter can change (indexed images, groups, locked pixels), with a message that
 * says what to do. */
bool drawable_check(GimpDrawable *drawable, GError **error);

/* With the image's selection; its area is empty if that misses the drawable. Release it with
 * picture_clear(). */
Picture drawable_picture(GimpDrawable *drawable);
