/* Work within work: holes side by side, several starts for each, and bands within those. */
#pragma once

#include "base/job.h"

typedef RefitStatus HealTask(Job *job, void *context, size_t index);

/* Runs tasks 0 to count - 1 as the job's current stage, each with a job of its own. A lone task
 * gets all the threads. */
RefitStatus heal_tasks_run(Job *job, size_t count, HealTask *task, void *context);

/* For a public call within `job`, which cancels it too. Its progress is not shown. */
RefitRun heal_inner_run(Job *job);
