/* One public call under way: its status, progress and cancellation. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/isa.h"
#include "refit.h"

#define JOB_MAX_THREADS 256

typedef struct {
    RefitRun *run; /* may be NULL */
    Isa isa;
    int threads;
    pthread_t caller;
    _Atomic RefitStatus status; /* the first failure */
    double stage_from, stage_to;
    double fraction; /* of the stage */
    double last_report;
} Job;

/* Returns from the enclosing function unless `call` gives REFIT_OK. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const RefitStatus tried = (call);                                                          \
        if (tried != REFIT_OK)                                                                     \
            return tried;                                                                          \
    } while (0)

/* Every public call starts here. A job holds nothing that needs releasing. */
RefitStatus job_begin(Job *job, RefitRun *run);

/* Keeps the first failure, from any thread, and stops all workers. */
void job_record(Job *job, RefitStatus status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* As job_record, and evaluates to `status`: macros, so that static analysis sees that. */
#define job_fail(job, status, ...) (job_record(job, status, __VA_ARGS__), (status))
#define job_out_of_memory(job) job_fail(job, REFIT_ERROR_MEMORY, "not enough memory")

/* The work that follows is this part of the whole, 0 to 1: for a public call. Anything below that
 * uses base/progress.h. Calling thread only. */
void job_stage(Job *job, double from, double to);

/* REFIT_OK while the work should go on. From any thread; on the calling one it also reports
 * progress and notices a cancellation. Costs about 30 ns: long loops call it every few ms. */
RefitStatus job_poll(Job *job);

/* For loops whose steps are too short to poll in each. */
static inline RefitStatus job_poll_sometimes(Job *job, size_t step)
{
    return step % 8192 ? REFIT_OK : job_poll(job);
}
