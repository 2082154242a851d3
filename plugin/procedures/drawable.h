/* GIMP's drawables as pictures. Main thread only. */
#pragma once

#include <libgimp/gimp.h>

#include "adapter/picture.h"
#include "filters/settings.h"

/* Keeps GEGL from loading its operations and babl from timing its tables, which takes longer than
 * a small picture does. Call it before anything starts either. */
void drawable_skip_modules(void);

/* Starts GEGL, before anything else here is called. */
void drawable_init(void);

/* Refuses what the filter cannot take (indexed images, groups, locked pixels), with a message that
 * says what to do. */
bool drawable_check(GimpDrawable *drawable, const Filter *filter, GError **error);

/* Whether GIMP draws its pixels from a text, a path or a file, and has its own filters leave them
 * alone: they become effects. Never before GIMP 3.2. */
bool drawable_is_generated(GimpDrawable *drawable);

/* With the image's selection; its area is empty if that misses the drawable. Release it with
 * picture_clear(). */
Picture drawable_picture(GimpDrawable *drawable);

/* The same, cropped or with alpha if these settings ask for that. */
Picture drawable_picture_for(GimpDrawable *drawable, const Settings *settings);

/* The drawable of the filter's PARAMETER_PICTURE with this index; NULL if there is none, or it is
 * gone. */
GimpDrawable *drawable_other(const Settings *settings, int index);

/* The channel that the settings name to take from; NULL if there is none, or it is gone. */
GimpDrawable *drawable_source(const Settings *settings);

/* Gives the drawable's picture that channel as its source, and those others, in place of any that
 * it has. Refuses a channel that is no part of the drawable's image. */
bool drawable_take_source(GimpDrawable *drawable, const Settings *settings, Picture *picture,
                          GError **error);
