/* Finds a reference that is cropped, moved or turned, by trying all such overlays on tiny copies.
 */
#pragma once

#include "filters/match/overlay.h"

/* Of the copies. */
#define MATCH_SEARCH_AREA (36 * 36)

/* The copies have about the same area. */
RefitStatus match_search(Arena *arena, const Pixmap *image, const Pixmap *reference,
                         MatchOverlay *overlay);
