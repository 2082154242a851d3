#include "base/workers.h"

#include <time.h>

#include "base/denormals.h"
#include "base/memory.h"
#include "base/rect.h"

typedef struct {
    Job *job;
    WorkerTask *task;
    const void *context;
    size_t count;
    atomic_size_t next, done;
    pthread_mutex_t lock;
    pthread_cond_t one_finished;
    int helpers_finished; /* under lock */
} WorkerQueue;

void *worker_scratch(Worker *worker, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > worker->scratch_size ||
        !worker->scratch) {
        memory_free(worker->scratch);
        worker->scratch = memory_new(count, size);
        worker->scratch_size = worker->scratch ? bytes : 0;
        if (!worker->scratch)
            (void)job_out_of_memory(worker->job);
    }
    return worker->scratch;
}

static void drain(WorkerQueue *queue, bool is_caller)
{
    const FloatMode mode = denormals_flush();
    Worker worker = {.job = queue->job};
    for (size_t i; job_poll(queue->job) == REFIT_OK && (i = queue->next++) < queue->count;) {
        queue->task(&worker, queue->context, i);
        const size_t done = ++queue->done;
        if (is_caller)
            queue->job->fraction = (double)done / (double)queue->count;
    }
    memory_free(worker.scratch);
    denormals_restore(mode);
}

static void *help(void *data)
{
    WorkerQueue *queue = data;
    drain(queue, false);
    pthread_mutex_lock(&queue->lock);
    queue->helpers_finished++;
    pthread_cond_signal(&queue->one_finished);
    pthread_mutex_unlock(&queue->lock);
    return NULL;
}

/* Keeps polling, so that the last long task can still be cancelled. */
static void await_helpers(WorkerQueue *queue, int count)
{
    for (bool finished = false; !finished; job_poll(queue->job)) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        const long nanoseconds = until.tv_nsec + 10000000;
        until =
            (struct timespec){until.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
        pthread_mutex_lock(&queue->lock);
        if (queue->helpers_finished < count)
            pthread_cond_timedwait(&queue->one_finished, &queue->lock, &until);
        finished = queue->helpers_finished == count;
        pthread_mutex_unlock(&queue->lock);
    }
}

RefitStatus workers_run(Job *job, size_t count, WorkerTask *task, const void *context)
{
    WorkerQueue queue = {.job = job,
                         .task = task,
                         .context = context,
                         .count = count,
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .one_finished = PTHREAD_COND_INITIALIZER};
    const int wanted = (count < (size_t)job->threads ? (int)count : job->threads) - 1;
    pthread_t helpers[JOB_MAX_THREADS];

    /* A thread that cannot start costs time, not the result. */
    int started = 0;
    while (started < wanted && pthread_create(&helpers[started], NULL, help, &queue) == 0)
        started++;
    drain(&queue, true);
    await_helpers(&queue, started);
    for (int i = 0; i < started; i++)
        pthread_join(helpers[i], NULL);
    pthread_cond_destroy(&queue.one_finished);
    pthread_mutex_destroy(&queue.lock);
    return job->status;
}

typedef struct {
    RefitRect area;
    int width, height;
    size_t columns;
    TileTask *task;
    const void *context;
} WorkerTiling;

static void run_tile(Worker *worker, const void *context, size_t index)
{
    const WorkerTiling *tiling = context;
    const RefitRect tile = {tiling->area.x + (int)(index % tiling->columns) * tiling->width,
                            tiling->area.y + (int)(index / tiling->columns) * tiling->height,
                            tiling->width, tiling->height};
    tiling->task(worker, tiling->context, rect_intersect(tile, tiling->area));
}

RefitStatus workers_run_tiles(Job *job, RefitRect area, int tile_width, int tile_height,
                              TileTask *task, const void *context)
{
    const size_t columns = round_up(area.width, tile_width) / tile_width;
    const size_t rows = round_up(area.height, tile_height) / tile_height;
    const WorkerTiling tiling = {area, tile_width, tile_height, columns, task, context};
    return workers_run(job, columns * rows, run_tile, &tiling);
}
