/* A piece of work on a thread of its own. */
#pragma once

#include <stdbool.h>

typedef struct UiTask UiTask;

typedef void UiTaskFunction(UiTask *task, void *data);

/* Calls `work` on a new thread, then `done` from the main loop, and then frees the task. */
UiTask *ui_task_start(UiTaskFunction *work, UiTaskFunction *done, void *data);

void ui_task_cancel(UiTask *task);
bool ui_task_is_cancelled(const UiTask *task);

/* What the work last reported, 0 to 1. */
double ui_task_fraction(const UiTask *task);

/* For the work: notes its progress, and returns false once it should stop. */
bool ui_task_report(UiTask *task, double fraction);

/* For the work: has the main loop call function(data), and waits for that. Only the main thread
 * may talk to GIMP. Returns false, without the call, if the task is cancelled. */
bool ui_task_call_main(UiTask *task, void (*function)(void *data), void *data);
