#include "base/job.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "base/denormals.h"
#include "base/rect.h"
#include "base/system.h"

static const double REPORT_SECONDS = 0.01;
/* RefitRun as first released. A field after these is there only if the caller's size covers it. */
static constexpr size_t LEAST_RUN_SIZE = offsetof(RefitRun, message) + sizeof(RefitRun){}.message;

RefitStatus job_begin(Job *job, RefitRun *run)
{
    *job = (Job){.threads = 1, .caller = pthread_self(), .stage_to = 1};
    if (run && run->size < LEAST_RUN_SIZE)
        return REFIT_ERROR_ARGUMENT; /* not initialised, so there is no place for a message */
    job->run = run;
    if (run)
        run->message[0] = '\0';

    const int threads = run ? run->threads : 0;
    if (threads < 0)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "threads is %d, but must be 0 or more", threads);
    job->threads = int_min(threads ? threads : system_cores(), JOB_MAX_THREADS);

    const char *unavailable = isa_choose(&job->isa);
    if (unavailable)
        return job_fail(job, REFIT_ERROR_UNSUPPORTED,
                        "REFIT_ISA is '%.32s', which this processor or build does not have",
                        unavailable);
    return REFIT_OK;
}

void job_record(Job *job, RefitStatus status, const char *format, ...)
{
    RefitStatus none = REFIT_OK;
    if (!atomic_compare_exchange_strong(&job->status, &none, status) || !job->run)
        return;
    va_list values;
    va_start(values, format);
    vsnprintf(job->run->message, sizeof job->run->message, format, values);
    va_end(values);
}

void job_stage(Job *job, double from, double to)
{
    job->stage_from = from;
    job->stage_to = to;
    job->fraction = 0;
}

static void report(Job *job)
{
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
    if (now - job->last_report < REPORT_SECONDS)
        return;
    job->last_report = now;

    /* The callback is the caller's code, and does not expect our float mode. */
    const FloatMode mode = denormals_keep();
    const double span = job->stage_to - job->stage_from;
    if (!job->run->progress(job->run->user, job->stage_from + span * job->fraction))
        job_record(job, REFIT_ERROR_CANCELLED, "cancelled");
    denormals_restore(mode);
}

RefitStatus job_poll(Job *job)
{
    if (job->run && job->run->progress && job->status == REFIT_OK &&
        pthread_equal(job->caller, pthread_self()))
        report(job);
    return job->status;
}
