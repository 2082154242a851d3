/* A picture beside the inputs, such as a mask. */
#pragma once

#include "batch/files/document.h"

/* Upright. Errors begin with `name`. Sets *kept, unless that is NULL. NULL on error. */
Raster *single_read(const char *path, const char *name, Spool *spool, Document **kept,
                    GError **error);
