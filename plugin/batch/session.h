/* One run of GIMP, in a profile of its own that is gone afterwards. */
#pragma once

#include "batch/job.h"

typedef void SessionListener(const char *line, void *user);

/* Gives every line that GIMP and its plug-ins print to `listener`, and returns when all of them
 * have ended. Fails only if GIMP cannot be started. */
bool session_run(const BatchJob *job, SessionListener *listener, void *user, GError **error);

/* From now on a signal that would end the command ends the work instead, so that we can tidy up. */
void session_catch_signals(void);

/* The signal that was caught, or 0. */
int session_interruption(void);
