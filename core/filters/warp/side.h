/* The sides of the mesh's triangles. Whether one is split depends on that side alone, so the
 * triangles on both sides of it agree without knowing of each other. */
#pragma once

#include "filters/warp/deformation.h"

/* What a side is held to. */
typedef struct {
    const WarpDeformation *deformation;
    WarpDeform *deform;
    RefitRect area;   /* only what lands here must be exact */
    double tolerance; /* pixels by which a side may miss the map */
    double shortest;  /* pixels; a shorter side stays whole */
} WarpGauge;

typedef struct {
    WarpVertex end[2];
    WarpProbe third[2];
    int level;
    double urgency; /* 0 if it stays whole, or else its squared length */
} WarpSide;

WarpSide warp_side_between(const WarpGauge *gauge, WarpVertex a, WarpVertex b, int level);

WarpVertex warp_side_middle(const WarpGauge *gauge, const WarpSide *side);

/* From whole->end[end] to the middle. */
WarpSide warp_side_half(const WarpGauge *gauge, const WarpSide *whole, int end, WarpVertex middle);
