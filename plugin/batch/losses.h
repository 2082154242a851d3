/* What GIMP's exporters drop without a word. */
#pragma once

#include <libgimp/gimp.h>

#include "batch/events.h"
#include "batch/job.h"

/* `layers` are those that have been filtered. */
void losses_tell(GimpImage *image, GPtrArray *layers, const Order *order, const Listener *listener);
