#include "filters/heal/tasks.h"

#include "base/workers.h"

typedef struct {
    HealTask *task;
    void *context;
    bool lone;
} HealTasks;

static bool poll_outer(void *job, double fraction)
{
    (void)fraction;
    return job_poll(job) == REFIT_OK;
}

static bool report_outer(void *user, double fraction)
{
    Job *job = user;
    job->fraction = fraction > job->fraction ? fraction : job->fraction;
    return job_poll(job) == REFIT_OK;
}

RefitRun heal_inner_run(Job *job)
{
    return (RefitRun){
        .size = sizeof(RefitRun), .threads = job->threads, .progress = poll_outer, .user = job};
}

static void run_task(Worker *worker, const void *context, size_t index)
{
    const HealTasks *tasks = context;
    Job *outer = worker->job;
    RefitRun run = heal_inner_run(outer);
    if (tasks->lone)
        run.progress = report_outer;
    Job job = {.run = &run,
               .isa = outer->isa,
               .threads = tasks->lone ? outer->threads : 1,
               .caller = pthread_self()};
    const RefitStatus status = tasks->task(&job, tasks->context, index);
    if (status != REFIT_OK)
        job_record(outer, status, "%s", run.message);
}

RefitStatus heal_tasks_run(Job *job, size_t count, HealTask *task, void *context)
{
    return workers_run(job, count, run_task, &(HealTasks){task, context, count == 1});
}
