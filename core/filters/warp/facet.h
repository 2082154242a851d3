/* A triangle of the mesh, and the points that it holds where it lands. */
#pragma once

#include "filters/warp/deformation.h"

/* The corners are in the order of to.y. */
typedef struct {
    WarpVertex corner[3];
} WarpFacet;

/* Around the pixels of `within` that the facet may touch. */
static inline RefitRect warp_facet_bounds(const WarpFacet *facet, RefitRect within)
{
    const WarpPoint a = facet->corner[0].to, b = facet->corner[1].to, c = facet->corner[2].to;
    const double right = within.x + within.width, bottom = within.y + within.height;
    /* Its rows may round to just beyond the corners. */
    const double least = double_min(a.x, double_min(b.x, c.x)) - 0.01;
    const double most = double_max(a.x, double_max(b.x, c.x)) + 1.01;
    const int x = (int)(double_clamp(least, within.x, right) - within.x);
    const int y = (int)(double_clamp(a.y, within.y, bottom) - within.y);
    return (RefitRect){within.x + x, within.y + y,
                       (int)(double_clamp(most, within.x, right) - within.x) - x,
                       (int)(double_clamp(c.y + 1, within.y, bottom) - within.y) - y};
}

/* A facet as rows. Side 0 goes from top to bottom, 1 and 2 by way of the middle corner. */
typedef struct {
    WarpPoint start[3];
    double slope[3];
    double bottom;
} WarpOutline;

static inline WarpOutline warp_outline_of(const WarpFacet *facet)
{
    const WarpPoint top = facet->corner[0].to, middle = facet->corner[1].to;
    const WarpPoint bottom = facet->corner[2].to;
    const WarpPoint side[] = {warp_minus(bottom, top), warp_minus(middle, top),
                              warp_minus(bottom, middle)};
    WarpOutline outline = {.start = {top, top, middle}, .bottom = bottom.y};
    for (int i = 0; i < 3; i++)
        outline.slope[i] = side[i].y > 0 ? side[i].x / side[i].y : 0;
    return outline;
}

/* The facet holds the points of row y with left <= x < right. Two facets get the same bits for the
 * side that they share, so a point on it belongs to just one. */
static inline bool warp_outline_row(const WarpOutline *outline, double y, double *left,
                                    double *right)
{
    const int i = 1 + (y >= outline->start[2].y);
    const double one = outline->start[0].x + (y - outline->start[0].y) * outline->slope[0];
    const double other = outline->start[i].x + (y - outline->start[i].y) * outline->slope[i];
    *left = double_min(one, other);
    *right = double_max(one, other);
    return y >= outline->start[0].y && y < outline->bottom;
}

static inline bool warp_outline_holds(const WarpOutline *outline, WarpPoint point)
{
    double left, right;
    return warp_outline_row(outline, point.y, &left, &right) && left <= point.x && point.x < right;
}

/* How many pixels of row y of `part` have their centres in the facet, and the first of them. */
static inline int warp_outline_pixels(const WarpOutline *outline, RefitRect part, int y, int *first)
{
    double left, right;
    const bool crosses = warp_outline_row(outline, y + 0.5, &left, &right);
    left = double_clamp(left - 0.5, part.x, part.x + part.width);
    right = double_clamp(right - 0.5, part.x, part.x + part.width);
    *first = (int)left + ((int)left < left);
    return crosses ? (int)right + ((int)right < right) - *first : 0;
}

static inline bool warp_facet_holds(const WarpFacet *facet, WarpPoint point)
{
    const WarpOutline outline = warp_outline_of(facet);
    return warp_outline_holds(&outline, point);
}
