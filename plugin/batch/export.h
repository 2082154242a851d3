#pragma once

#include <libgimp/gimp.h>

#include "batch/job.h"

/* Writes order->staged with as much of the image as its format holds. `quality` is 1 to 100, or 0
 * for the best that is usual in that format. */
bool export_image(GimpImage *image, const Order *order, int quality, GError **error);
