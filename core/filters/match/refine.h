/* Improves an overlay that is right to a few pixels, from where blocks of edges are found again. */
#pragma once

#include "filters/match/edges.h"
#include "filters/match/overlay.h"

/* Of the blocks in which both pictures have edges. */
typedef struct {
    int compared;
    int found; /* again, and where the other blocks say */
} MatchVotes;

/* `image` has the edges of the image. The change is affine, unless `bends`. */
RefitStatus match_refine(Job *job, const MatchEdges *image, const Pixmap *reference, bool bends,
                         MatchOverlay *overlay, MatchVotes *votes);
