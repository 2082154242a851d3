#include "adapter/pipeline.h"

#include <stdatomic.h>

/* Pieces are whole numbers of GIMP's tiles, so that no tile travels twice. */
enum {
    TILE = 128,
    SMALLEST_SIDE = 768,
    LARGEST_SIDE = 1280
};

typedef struct {
    const Rendering *rendering;
    GeglRectangle rect;
    int left, top, side, columns, count;
    Deliver *deliver;
    void *target;
    RefitRun caller;

    Piece pieces[2];
    const Piece *computing;
    RefitRun run; /* of the computing thread */
    RefitStatus status;
    _Atomic double fraction; /* of `computing` */
    atomic_bool stop;
    GAsyncQueue *done;
} Pipeline;

static int round_down(int n)
{
    return n - (n % TILE + TILE) % TILE;
}

static void divide(Pipeline *pipeline, int margin)
{
    const GeglRectangle *rect = &pipeline->rect;
    /* Wide margins are paid for once in each piece. */
    pipeline->side = CLAMP(round_down(24 * margin), SMALLEST_SIDE, LARGEST_SIDE);
    const int side = pipeline->side;
    pipeline->left = rect->width <= side ? rect->x : round_down(rect->x);
    pipeline->top = rect->height <= side ? rect->y : round_down(rect->y);
    pipeline->columns = (rect->x + rect->width - pipeline->left + side - 1) / side;
    pipeline->count =
        pipeline->columns * ((rect->y + rect->height - pipeline->top + side - 1) / side);
}

static RefitStatus read_piece(Pipeline *pipeline, int index)
{
    const int side = pipeline->side;
    GeglRectangle rect = {pipeline->left + index % pipeline->columns * side,
                          pipeline->top + index / pipeline->columns * side, side, side};
    gegl_rectangle_intersect(&rect, &rect, &pipeline->rect);
    return piece_read(&pipeline->pieces[index % 2], pipeline->rendering, &rect);
}

static RefitStatus deliver_piece(Pipeline *pipeline, int index)
{
    return pipeline->deliver(&pipeline->pieces[index % 2], pipeline->rendering->picture,
                             pipeline->target);
}

static bool note_progress(void *data, double fraction)
{
    Pipeline *pipeline = data;
    /* A filter of two stages counts from 0 twice. */
    pipeline->fraction = MAX(pipeline->fraction, fraction);
    return !pipeline->stop;
}

static void *compute(void *data)
{
    Pipeline *pipeline = data;
    pipeline->status = piece_compute(pipeline->computing, pipeline->rendering, &pipeline->run);
    g_async_queue_push(pipeline->done, pipeline);
    return NULL;
}

static RefitStatus report(Pipeline *pipeline, int index)
{
    const RefitRun *caller = &pipeline->caller;
    const double fraction = (index + pipeline->fraction) / pipeline->count;
    return !caller->progress || caller->progress(caller->user, fraction) ? REFIT_OK
                                                                         : REFIT_ERROR_CANCELLED;
}

static RefitStatus step(Pipeline *pipeline, int index)
{
    pipeline->computing = &pipeline->pieces[index % 2];
    pipeline->fraction = 0;
    GThread *thread = g_thread_try_new("refit", compute, pipeline, NULL);
    if (!thread)
        return REFIT_ERROR_MEMORY;

    RefitStatus status = index > 0 ? deliver_piece(pipeline, index - 1) : REFIT_OK;
    if (status == REFIT_OK)
        status = report(pipeline, index);
    if (status == REFIT_OK && index + 1 < pipeline->count)
        status = read_piece(pipeline, index + 1);
    pipeline->stop = status != REFIT_OK;
    while (!g_async_queue_timeout_pop(pipeline->done, 10 * G_TIME_SPAN_MILLISECOND)) {
        if (status == REFIT_OK)
            status = report(pipeline, index);
        pipeline->stop = status != REFIT_OK;
    }
    g_thread_join(thread);
    return status == REFIT_OK ? pipeline->status : status;
}

bool pipeline_run(const Rendering *rendering, const GeglRectangle *rect, Deliver *deliver,
                  void *target, const Control *control, GError **error)
{
    if (gegl_rectangle_is_empty(rect))
        return true;
    const Picture picture = picture_for(rendering->settings->filter, rendering->picture);
    Pipeline pipeline = {.rendering =
                             &(Rendering){rendering->settings, &picture, rendering->analysis},
                         .rect = *rect,
                         .deliver = deliver,
                         .target = target,
                         .caller = run_of(control),
                         .done = g_async_queue_new()};
    pipeline.run = pipeline.caller;
    pipeline.run.progress = note_progress;
    pipeline.run.user = &pipeline;
    divide(&pipeline, adapter_margin(rendering->settings, rendering->analysis));

    RefitStatus status = read_piece(&pipeline, 0);
    for (int i = 0; i < pipeline.count && status == REFIT_OK; i++)
        status = step(&pipeline, i);
    if (status == REFIT_OK)
        status = deliver_piece(&pipeline, pipeline.count - 1);

    piece_clear(&pipeline.pieces[0]);
    piece_clear(&pipeline.pieces[1]);
    g_async_queue_unref(pipeline.done);
    return status_check(status, &pipeline.run, error);
}
