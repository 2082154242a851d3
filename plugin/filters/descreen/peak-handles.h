/* The Spectrum view, on which a click spares or adds a peak. */
#pragma once

#include "filters/descreen/peak-edits.h"
#include "filters/handles.h"

/* The data of the filter's Findings. */
typedef struct {
    RefitPattern found, chosen;
    /* As refit_pattern_measure gives it; all 0 if the pattern was stored. */
    float spectrum[REFIT_SPECTRUM_SIDE * REFIT_SPECTRUM_SIDE];
} PatternFindings;

/* None if the text is malformed. */
PeakEdits peak_edits_of(const Settings *settings);

extern const Handles peak_handles;
