/* A filter as a procedure of GIMP's database. */
#pragma once

#include <libgimp/gimp.h>

#include "filters/filter.h"

GimpProcedure *procedure_new(GimpPlugIn *plug_in, const Filter *filter);
