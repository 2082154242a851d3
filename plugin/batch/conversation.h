/* Has GIMP do the tasks that need it, and makes sense of what it prints. */
#pragma once

#include "batch/transcript.h"

/* Does the tasks before `end` that need no GIMP. */
typedef void ConversationCatchUp(guint end, void *user);

/* One start of GIMP, for all tasks that have not begun and that need it. The first of those must be
 * one. `job` has no orders. It is told when GIMP needs all its plug-ins. Fails only if GIMP began
 * none. */
bool conversation_run(Transcript *transcript, BatchJob *job, ConversationCatchUp *catch_up,
                      void *user, GError **error);
