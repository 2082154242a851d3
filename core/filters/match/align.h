/* Tells whether two pictures show the same view, and lays the reference over the image. */
#pragma once

#include "filters/match/thumb.h"

typedef struct {
    bool same;
    MatchThumb image, reference; /* of one size; frame on frame unless edges were found again */
    MatchThumb agreement;        /* smaller; see match_edges_agreement */
} MatchViews;

RefitStatus match_align(Arena *arena, const MatchThumb *image, const MatchThumb *reference,
                        MatchViews *views);
