/* Where the image folds, several sheets of it lie on one point. This says which is on top. */
#pragma once

#include "filters/warp/inverse.h"

/* Seven folds on top of each other. Deeper sheets are hidden. */
#define WARP_MAX_SHEETS 15

/* From the top down. */
typedef struct {
    int count;
    int facet[WARP_MAX_SHEETS];
    float height[WARP_MAX_SHEETS];
} WarpSheets;

/* Adds a facet that holds `point`. */
void warp_sheets_add(WarpSheets *sheets, int facet, const WarpInverse *inverse, WarpPoint point,
                     RefitRect image);
