/* The image that a filter which resizes makes: a layer for each drawable. Main thread only. */
#pragma once

#include <libgimp/gimp.h>

#include "adapter/adapter.h"

/* Starts as zeros. */
typedef struct {
    GimpImage *image;
    double across, down; /* how much larger it is than the old one */
} NewImage;

/* Puts the drawable's result below the layers that are there. */
bool new_image_add(NewImage *made, GimpDrawable *drawable, const Rendering *rendering,
                   const Control *control, GError **error);

/* Gives `image` the resolution at which `after` prints as large as `before` does in `old`. The two
 * images may be one. */
void new_image_keep_print_size(GimpImage *image, GimpImage *old, const GeglRectangle *before,
                               const GeglRectangle *after);

/* Gives the image, or deletes it. NULL if there is none. */
GimpImage *new_image_finish(const NewImage *made, bool keep);
