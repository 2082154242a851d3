/* An output appears whole or not at all: it is written under another name, then renamed. */
#pragma once

#include "batch/events.h"
#include "batch/plan.h"

/* Makes the hidden folder of a staged file, and the output's folder, where they are not yet. */
bool output_prepare(const char *staged, GError **error);

/* GIMP's exporters do not notice if their last writes fail. This does: the disk, the quota or the
 * size limit that cut a file short does not let it grow either. */
bool output_check_room(const char *staged, GError **error);

/* Whether all was written. `stream` is NULL if it could not be opened. */
bool output_check(Stream *stream, GError **error);

/* For a file that the filter had no work on, which spares a JPEG another compression. */
bool output_copy(const char *input, const char *staged, GError **error);

/* With `keep_dates`, the output gets the time at which the input was last changed. */
bool output_commit(const Task *task, bool keep_dates, const Listener *listener, GError **error);

/* Removes what is staged, if anything. */
void output_discard(const Task *task);
