/* What was found, as the one line in which a layer effect keeps it. Every later release reads it.
 *
 *     1 CHANNELS DARKEST BRIGHTEST; KIND DOUBT X Y X Y A A A A; ...; end
 *
 * 1 is the version, and each peak has the fields of a RefitPeak. */
#pragma once

#include <glib.h>

#include "refit.h"

char *pattern_to_text(const RefitPattern *pattern);

/* False if the text is malformed, or holds what the core refuses. */
bool pattern_from_text(const char *text, RefitPattern *pattern);
