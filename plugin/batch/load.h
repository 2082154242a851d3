/* From a file to the layers that are to be filtered. */
#pragma once

#include <libgimp/gimp.h>

#include "batch/job.h"

/* Upright, and with no palette. NULL on error. */
GimpImage *load_image(const char *path, GError **error);

/* Gives a layer for each page, or one that holds the picture as it shows. NULL on error. */
GPtrArray *load_arrange(GimpImage *image, const Order *order, GError **error);

/* Selects what is white and opaque in the image at `path`. */
bool load_mask(GimpImage *image, const char *path, GError **error);
