/* Where each place of the image lies in the reference. Places count from 0 to 1 across each
 * picture, so an overlay suits thumbnails of any size. */
#pragma once

#include "filters/match/lattice.h"
#include "image/pixmap.h"

enum {
    MATCH_OVERLAY_CELLS = 16
};

typedef struct {
    float x, y;
} MatchPlace;

/* Bilinear between the nodes of a grid. All 0 lays frame on frame. */
typedef struct {
    MatchPlace offset[MATCH_OVERLAY_CELLS + 1][MATCH_OVERLAY_CELLS + 1];
} MatchOverlay;

static inline MatchPlace match_overlay_node(int column, int row)
{
    return (MatchPlace){(float)column / MATCH_OVERLAY_CELLS, (float)row / MATCH_OVERLAY_CELLS};
}

/* Goes on straight beyond the frame. */
MatchPlace match_overlay_offset(const MatchOverlay *overlay, MatchPlace place);

/* Fills `laid` with the reference as it lies over the image. That takes up all of `laid` but a
 * border of `margin` pixels. */
void match_overlay_render(const MatchOverlay *overlay, const Pixmap *reference, int margin,
                          const Pixmap *laid);
