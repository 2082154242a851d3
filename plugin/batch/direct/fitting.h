/* Fits a page to a format that is not its own, and remarks on all that this costs. */
#pragma once

#include "batch/files/document.h"

/* Takes over `raster`. `target` is NULL for a TIFF file that GIMP is to load. */
Raster *fitting_apply(Document *document, Page *page, Raster *raster, const Codec *target);
