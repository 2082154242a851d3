/* Work within work: a public call inside a job, and tasks that have tasks of their own. */
#pragma once

#include "base/job.h"

/* For a public call within `job`, which cancels it too. If `shown`, its progress fills the job's
 * current stage. */
RefitRun nested_run(Job *job, bool shown);

/* Makes the failure of such a call the job's. */
RefitStatus nested_status(Job *job, const RefitRun *run, RefitStatus status);

typedef RefitStatus NestedTask(Job *job, void *context, size_t index);

/* Runs tasks 0 to count - 1 as the job's current stage, each with a job of its own. A lone task
 * gets all the threads. */
RefitStatus nested_tasks_run(Job *job, size_t count, NestedTask *task, void *context);
