/* The files that a command line names, and what their headers tell. */
#pragma once

#include "batch/request.h"
#include "batch/tasks.h"

/* Adds a task without an output for each input. */
bool inputs_add(Plan *plan, const Request *request, GError **error);

/* `name` may be NULL. */
bool inputs_add_picture(File *file, const char *name, GError **error);

/* Sets the task's route, or its problem. */
void inputs_choose_route(Task *task, const Settings *settings);

/* Whether the result for an upright picture of this layout is within all limits. */
bool inputs_check_result(const Layout *layout, const Settings *settings, const Format *target,
                         GError **error);
