#pragma once

#include "refit.h"

/* Translated sentences on a pattern that has peaks. `resolution` is in pixels per inch, or 0. */
char *pattern_words(const RefitPattern *pattern, double resolution);
