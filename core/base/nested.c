#include "base/nested.h"

#include "base/number.h"
#include "base/workers.h"

typedef struct {
    NestedTask *task;
    void *context;
    bool lone;
} NestedTasks;

static bool poll_outer(void *job, double fraction)
{
    (void)fraction;
    return job_poll(job) == REFIT_OK;
}

static bool report_outer(void *user, double fraction)
{
    Job *job = user;
    job->fraction = double_max(fraction, job->fraction);
    return job_poll(job) == REFIT_OK;
}

RefitRun nested_run(Job *job, bool shown)
{
    return (RefitRun){.size = sizeof(RefitRun),
                      .threads = job->threads,
                      .progress = shown ? report_outer : poll_outer,
                      .user = job};
}

RefitStatus nested_status(Job *job, const RefitRun *run, RefitStatus status)
{
    return status == REFIT_OK ? job_poll(job) : job_fail(job, status, "%s", run->message);
}

static void run_task(Worker *worker, const void *context, size_t index)
{
    const NestedTasks *tasks = context;
    Job *outer = worker->job;
    RefitRun run = nested_run(outer, tasks->lone);
    Job job = {.run = &run,
               .isa = outer->isa,
               .threads = tasks->lone ? outer->threads : 1,
               .caller = pthread_self(),
               .stage_to = 1};
    const RefitStatus status = tasks->task(&job, tasks->context, index);
    if (status != REFIT_OK)
        job_record(outer, status, "%s", run.message);
}

RefitStatus nested_tasks_run(Job *job, size_t count, NestedTask *task, void *context)
{
    return workers_run(job, count, run_task, &(NestedTasks){task, context, count == 1});
}
