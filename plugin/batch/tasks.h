/* Which file becomes which. */
#pragma once

#include "batch/job.h"
#include "batch/paths.h"

typedef struct {
    char *name; /* as the user would type it */
    char *path; /* resolved */
    const Format *format;
} File;

static inline File file_named(const char *name)
{
    return (File){g_strdup(name), path_resolve(name), format_named(extension_of(name))};
}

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
    return (Order){index,
                   task->input.path,
                   task->staged,
                   task->route,
                   task->input.format,
                   task->output.format,
                   task->output.path};
}
