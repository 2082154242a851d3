/* Makes the tasks of a command line. All that can be known to go wrong is found here, before any
 * work. */
#pragma once

#include "batch/request.h"
#include "batch/tasks.h"

/* Changes nothing on disk. Call plan_clear() whether it succeeds or not. */
bool plan_make(Plan *plan, const Request *request, GError **error);
void plan_clear(Plan *plan);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Plan, plan_clear)
