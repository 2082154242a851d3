/* Learns from two unrelated pictures, by optimal transport of their colours. */
#pragma once

#include "match/fit.h"
#include "match/thumb.h"

/* Neither is wholly transparent. */
RefitStatus match_by_palette(Arena *arena, const MatchThumb *image, const MatchThumb *reference,
                             MatchFit *fit);
