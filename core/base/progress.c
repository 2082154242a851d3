#include "base/progress.h"

#include "base/number.h"

Progress progress_divide(Job *job, double units)
{
    const Progress progress = {job, job->stage_from, job->stage_to, units, 0};
    job_stage(job, progress.from, progress.from);
    return progress;
}

/* An estimate of the units may be too low, and rounding may pass the end. */
static double fraction_at(const Progress *progress, double done)
{
    return double_min(LERP(progress->from, progress->to, done / progress->units), progress->to);
}

void progress_part(const Progress *progress, double from, double to)
{
    job_stage(progress->job, fraction_at(progress, from), fraction_at(progress, to));
}

void progress_next(Progress *progress, double units)
{
    progress_part(progress, progress->done, progress->done + units);
    progress->done += units;
}

void progress_end(Job *job)
{
    job_stage(job, job->stage_to, job->stage_to);
}
