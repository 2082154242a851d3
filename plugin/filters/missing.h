/* What Fill and Heal share: which pixels count as missing. */
#pragma once

#include "filters/engine.h"

typedef enum {
    MISSING_AUTO,
    MISSING_SELECTION,
    MISSING_TRANSPARENT,
} Missing;

/* Of the parameter "missing". */
extern const Choice missing_choices[];

/* For Engine.measures and EngineRepair.needs_selection. */
bool missing_measures(const Settings *settings);
bool missing_is_selection(const Settings *settings, bool has_selection);

/* True, with idle findings, if the selection is asked for and there is none. */
bool missing_lacks_selection(Findings *findings, const Settings *settings, const Subject *subject);

/* Refuses to change transparent pixels under a locked alpha channel. */
RefitStatus missing_check_lock(const Settings *settings, const Subject *subject, RefitRun *run);

/* Gives `run` a translated message, and returns `status`. */
RefitStatus missing_refuse(RefitStatus status, const char *message, RefitRun *run);
