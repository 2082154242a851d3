/* Progress and cancelling in the loops over knots. */
#pragma once

#include "base/job.h"
#include "points/point.h"

/* For loops whose steps are too short to poll in each. */
static inline RefitStatus job_poll_sometimes(Job *job, size_t step)
{
    return step % 8192 ? REFIT_OK : job_poll(job);
}

/* A job's stage, kept so that a step can divide it further. */
typedef struct {
    double from, to;
} JobSpan;

static inline JobSpan job_span(const Job *job)
{
    return (JobSpan){job->stage_from, job->stage_to};
}

static inline void job_span_part(Job *job, JobSpan stage, double from, double to)
{
    const double span = stage.to - stage.from;
    job_stage(job, stage.from + span * from, double_min(stage.from + span * to, stage.to));
}
