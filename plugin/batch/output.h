/* An output appears whole or not at all: it is written under another name, then renamed. */
#pragma once

#include "batch/plan.h"

/* Makes the hidden folder of a staged file. */
bool output_prepare(const char *staged, GError **error);

/* GIMP's exporters do not notice if their last writes fail. This does: the disk, the quota or the
 * size limit that cut a file short does not let it grow either. */
bool output_check_room(const char *staged, GError **error);

bool output_commit(const Task *task, GError **error);

/* Removes what is staged, if anything. */
void output_discard(const Task *task);
