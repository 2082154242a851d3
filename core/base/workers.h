/* Spreads independent tasks over a job's threads. Tasks run with denormals flushed to zero. */
#pragma once

#include "base/job.h"

typedef struct {
    Job *job;
    void *scratch;
    size_t scratch_size;
} Worker;

/* Aligned memory that lasts until this worker's next request, and is reused from task to task.
 * NULL if there is none, which also fails the job. */
void *worker_scratch(Worker *worker, size_t count, size_t size);

/* A task reports trouble through job_fail, which stops the others too. */
typedef void WorkerTask(Worker *worker, const void *context, size_t index);
typedef void TileTask(Worker *worker, const void *context, RefitRect tile);

/* Runs tasks 0 to count - 1 as the job's current stage. Calling thread only. */
RefitStatus workers_run(Job *job, size_t count, WorkerTask *task, const void *context);

/* Runs a task for each tile of `area`; no tile is larger than tile_width by tile_height. */
RefitStatus workers_run_tiles(Job *job, RefitRect area, int tile_width, int tile_height,
                              TileTask *task, const void *context);
