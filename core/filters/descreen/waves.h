/* Subtracts waves that lie over the picture, each with an amplitude and a phase that may drift. */
#pragma once

#include "filters/descreen/plan.h"

/* What it needs of a sheet, in cells, planes and grids, and its passes for each channel. */
int waves_reach(void);
size_t waves_floats(const Sheet *sheet, const DescreenPlan *plan);
#define WAVES_PASSES 30

/* Changes the picture's values, and narrows the sheet. */
void waves_remove(Sheet *sheet, const DescreenPlan *plan, const Planes *picture, Scratch scratch);
