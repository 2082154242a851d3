/* The peaks that the user adds or spares, as in "add:0.125,0 spare:-0.05,0.2". */
#pragma once

#include <glib.h>

#include "refit.h"

#define PEAK_MAX_EDITS 48

typedef struct {
    RefitFrequency frequency;
    bool spare;
} PeakEdit;

typedef struct {
    int count;
    PeakEdit edits[PEAK_MAX_EDITS];
} PeakEdits;

/* Gives NULL, or a translated message that says what is wrong; then there are no edits. */
char *peak_edits_read(const char *text, PeakEdits *edits);
char *peak_edits_to_text(const PeakEdits *edits);

/* Whether a frequency is one of the peak's, as nearly as the spectrum tells. */
bool peak_lies_at(const RefitPeak *peak, RefitFrequency frequency);

/* How many of its frequencies it uses. */
int peak_frequencies(const RefitPeak *peak);

/* The peaks that count at this sensitivity or were added, each without doubt. With `sparing` they
 * are what is removed: without those that are spared, and with the beats of a screen. */
RefitPattern peaks_chosen(const RefitPattern *found, const PeakEdits *edits, double sensitivity,
                          bool sparing);

bool peak_is_spared(const RefitPeak *peak, const PeakEdits *edits);
