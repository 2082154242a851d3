/* Triangles that follow the forward map, each of which is inverted as an affine map. They join
 * without gaps, and also cover what comes from beyond the image. */
#pragma once

#include "base/job.h"
#include "filters/warp/facet.h"

/* Pixels around the image that the mesh covers too, as a pixel's neighbours lie there. */
#define WARP_RIM 2

/* Neighbours are mostly close in this order. */
typedef struct {
    WarpFacet *facets; /* release them with memory_free */
    int count, room;
} WarpMesh;

/* Keeps the facets that land on `image`. The mesh needs releasing after an error too. */
RefitStatus warp_mesh_new(Job *job, const WarpDeformation *deformation, RefitRect image, bool draft,
                          WarpMesh *mesh);
