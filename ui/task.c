#include "task.h"

#include <glib.h>
#include <stdatomic.h>

/* That of drawing. Any higher, and threads that read in turn would keep the window from being
 * drawn; any lower, and they would often wait. */
#define PRIORITY (G_PRIORITY_HIGH_IDLE + 20)

struct UiTask {
    UiTaskFunction *work, *done;
    void *data;
    GThread *thread;
    atomic_bool cancelled;
    _Atomic float fraction;
};

typedef struct {
    void (*function)(void *data);
    void *data;
    GAsyncQueue *reply;
} UiCall;

static gboolean finish(void *data)
{
    UiTask *task = data;
    g_thread_join(task->thread);
    task->done(task, task->data);
    g_free(task);
    return G_SOURCE_REMOVE;
}

static void *run(void *data)
{
    UiTask *task = data;
    task->work(task, task->data);
    g_idle_add_full(PRIORITY, finish, task, NULL);
    return NULL;
}

UiTask *ui_task_start(UiTaskFunction *work, UiTaskFunction *done, void *data)
{
    UiTask *task = g_new(UiTask, 1);
    *task = (UiTask){.work = work, .done = done, .data = data};
    task->thread = g_thread_new("refit-preview", run, task);
    return task;
}

void ui_task_cancel(UiTask *task)
{
    task->cancelled = true;
}

bool ui_task_is_cancelled(const UiTask *task)
{
    return task->cancelled;
}

double ui_task_fraction(const UiTask *task)
{
    return task->fraction;
}

bool ui_task_report(UiTask *task, double fraction)
{
    task->fraction = (float)fraction;
    return !task->cancelled;
}

static gboolean answer(void *data)
{
    UiCall *call = data;
    call->function(call->data);
    /* The caller may let go of the queue before the push has returned. */
    g_autoptr(GAsyncQueue) reply = g_async_queue_ref(call->reply);
    g_async_queue_push(reply, call);
    return G_SOURCE_REMOVE;
}

bool ui_task_call_main(UiTask *task, void (*function)(void *data), void *data)
{
    if (task->cancelled)
        return false;
    g_autoptr(GAsyncQueue) reply = g_async_queue_new();
    UiCall call = {function, data, reply};
    g_idle_add_full(PRIORITY, answer, &call, NULL);
    g_async_queue_pop(reply);
    return true;
}
