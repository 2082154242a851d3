/* Finds the picture that a print's dots draw. */
#pragma once

#include "filters/descreen/plan.h"

/* What it needs of a sheet, in cells, planes and grids, and its passes for each channel. */
int screens_reach(void);
size_t screens_floats(const Sheet *sheet, const DescreenPlan *plan);
#define SCREENS_PASSES 27

/* Changes the picture's values, and narrows the sheet. */
void screens_remove(Sheet *sheet, const DescreenPlan *plan, const Planes *picture, Scratch scratch);
