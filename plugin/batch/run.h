/* Works through a plan in its order: directly where it can, and otherwise through GIMP. */
#pragma once

#include "batch/plan.h"

/* Returns whether every task was done. */
bool run_plan(const Plan *plan, const Request *request);
