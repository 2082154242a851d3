/* Triangles that follow the forward map, each of which is inverted as an affine map. They join
 * without gaps, and also cover what comes from beyond the image. */
#pragma once

#include "base/job.h"
#include "warp/deformation.h"

/* More facets than this make the mesh coarser instead. */
#define WARP_MAX_FACETS (1 << 18)

/* Pixels around the image that the mesh covers too, as a pixel's neighbours lie there. */
#define WARP_RIM 2

/* The corners are in the order of to.y. */
typedef struct {
    WarpVertex corner[3];
} WarpFacet;

typedef struct {
    WarpFacet
        *facets; /* neighbours are mostly close in this order; release them with memory_free */
    int count, room;
} WarpMesh;

/* Around the pixels of `within` that the facet may touch. */
RefitRect warp_facet_bounds(const WarpFacet *facet, RefitRect within);

/* The facet holds the points of row y with left <= x < right. Two facets get the same bits for the
 * side that they share, so a point on it belongs to just one. */
static inline bool warp_facet_span(const WarpFacet *facet, double y, double *left, double *right)
{
    const WarpPoint top = facet->corner[0].to, middle = facet->corner[1].to;
    const WarpPoint bottom = facet->corner[2].to;
    if (y < top.y || y >= bottom.y)
        return false;
    const WarpPoint a = y < middle.y ? top : middle, b = y < middle.y ? middle : bottom;
    const double one = top.x + (y - top.y) * ((bottom.x - top.x) / (bottom.y - top.y));
    const double other = a.x + (y - a.y) * ((b.x - a.x) / (b.y - a.y));
    *left = warp_min(one, other);
    *right = warp_max(one, other);
    return true;
}

static inline bool warp_facet_holds(const WarpFacet *facet, WarpPoint point)
{
    double left, right;
    return warp_facet_span(facet, point.y, &left, &right) && left <= point.x && point.x < right;
}

/* Keeps the facets that land on `image`. The mesh needs releasing after an error too. */
RefitStatus warp_mesh_new(Job *job, const WarpDeformation *deformation, RefitRect image, bool draft,
                          WarpMesh *mesh);
