/* A filter's interactive run. */
#pragma once

#include <libgimp/gimp.h>

#include "filters/filter.h"

/* Shows the dialog and, on OK, applies the filter to `drawables`, which have passed
 * drawable_check(). Sets `error` along with GIMP_PDB_EXECUTION_ERROR. */
GimpPDBStatusType interactive_run(const Filter *filter, GimpProcedure *procedure,
                                  GimpProcedureConfig *config, GimpDrawable **drawables,
                                  GimpImage **made, GError **error);
