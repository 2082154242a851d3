/* Tells whether two pictures show the same view, and lays the reference over the image. */
#pragma once

#include "filters/match/lattice.h"
#include "image/pixmap.h"

typedef struct {
    bool same;
    Pixmap image, reference; /* of one size; frame on frame unless edges were found again */
    Pixmap agreement;        /* smaller; see match_edges_agreement */
} MatchViews;

RefitStatus match_align(Arena *arena, const Pixmap *image, const Pixmap *reference,
                        MatchViews *views);
