/* Learns from two unrelated pictures, by optimal transport of their colours. */
#pragma once

#include "filters/match/fit.h"
#include "image/pixmap.h"

/* Neither is wholly transparent. */
RefitStatus match_by_palette(Arena *arena, const Pixmap *image, const Pixmap *reference,
                             MatchFit *fit);
