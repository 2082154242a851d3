/* Has GIMP work through a plan, and tells the user how it goes. */
#pragma once

#include "batch/plan.h"

/* Returns whether every task was done. */
bool conversation_run(const Plan *plan, const Request *request);
