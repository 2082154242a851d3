/* Which file becomes which. All that can be known to go wrong is found here, before any work. */
#pragma once

#include "batch/job.h"
#include "batch/request.h"

typedef struct {
    char *name; /* as the user would type it */
    char *path; /* resolved */
    const Format *format;
} File;

File file_named(const char *name);

typedef struct {
    File input, output;
    char *below; /* the input's folder within the one that was named; may be NULL */
    Route route;
    char *staged;  /* where it is written: in a hidden folder beside the output */
    char *problem; /* why it cannot be done; NULL if it can */
} Task;

typedef struct {
    GArray *tasks;                    /* of Task */
    File mask, source;                /* each without a path if there is none */
    File others[FILTER_MAX_PICTURES]; /* likewise */
    File folder; /* for the outputs, and perhaps still to be made; or without a path */
    int passed_over, skipped;
} Plan;

/* Changes nothing on disk. Call plan_clear() whether it succeeds or not. */
bool plan_make(Plan *plan, const Request *request, GError **error);
void plan_clear(Plan *plan);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Plan, plan_clear)

static inline Task *plan_task(const Plan *plan, guint index)
{
    return &g_array_index(plan->tasks, Task, index);
}

static inline bool task_needs_gimp(const Task *task)
{
    return !task->problem && task->route != ROUTE_DIRECT;
}

static inline Order plan_order(const Plan *plan, guint index)
{
    const Task *task = plan_task(plan, index);
    return (Order){index,       task->input.path,   task->staged,
                   task->route, task->input.format, task->output.format};
}
