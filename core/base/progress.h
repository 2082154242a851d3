/* Nested progress. A function's work fills the job's current stage. One that has several steps
 * divides that stage among them, and so needs to know nothing of its caller's. */
#pragma once

#include "base/job.h"

typedef struct {
    Job *job;
    double from, to;    /* the stage that was divided */
    double units, done; /* of work */
} Progress;

/* For so many units of work, in any measure; more than 0. Calling thread only, as all of these. */
Progress progress_divide(Job *job, double units);

/* What follows is the work between these two counts of units. */
void progress_part(const Progress *progress, double from, double to);

/* What follows is the next so many units; 0 if it is too short to show. */
void progress_next(Progress *progress, double units);

/* The stage is over, and what follows does not show. */
void progress_end(Job *job);
