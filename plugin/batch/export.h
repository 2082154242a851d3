#pragma once

#include <libgimp/gimp.h>

#include "batch/job.h"

#define EXPORT_LACKING "this GIMP lacks"

/* GIMP takes the floats of a TIFF without a profile for sRGB, and would convert them for a linear
 * format. But they are heights or light already, so this has them taken as they are. */
void export_keep_floats(GimpImage *image, const Order *order);

/* Writes order->staged with as much of the image as its format holds. `quality` is 1 to 100, or 0
 * for the best that is usual in that format. */
bool export_image(GimpImage *image, const Order *order, int quality, GError **error);
