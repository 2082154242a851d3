/* From a file to the layers that are to be filtered. */
#pragma once

#include <libgimp/gimp.h>

#include "batch/events.h"
#include "batch/job.h"

/* Upright, and with no palette. NULL on error. Sets `spoils` if this GIMP must load no more files:
 * after a palette with a profile, the next such picture gets colours of the first. */
GimpImage *load_image(const char *path, bool has_inks, bool *spoils, GError **error);

/* Gives a layer for each page, or one that holds the picture as it shows. `document` is what the
 * command has read of the same file, or NULL. NULL on error. */
GPtrArray *load_arrange(GimpImage *image, const Order *order, const Document *document,
                        const Listener *listener, GError **error);
