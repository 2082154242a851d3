/* The table of files/carried.h, for an image in GIMP. */
#pragma once

#include <libgimp/gimp.h>

#include "batch/files/document.h"

/* The orientation from which GIMP turns a file when it loads it. `document` may be NULL. */
int refresh_find_turn(const char *path, const Document *document);

/* Makes its metadata, parasites, paths and channels true of the changed picture. */
void refresh_image(GimpImage *image, PictureChange *change);
