/* The Delaunay triangulation of knots, in as many dimensions as they span. */
#pragma once

#include "points/knots.h"

#define MESH_MAX_CORNERS (REFIT_MAX_DIMENSIONS + 1)
#define MESH_OUTSIDE UINT32_MAX

/* A segment, triangle or tetrahedron. */
typedef struct {
    uint32_t corners[MESH_MAX_CORNERS];
    uint32_t across[MESH_MAX_CORNERS]; /* the simplex opposite each corner, or MESH_OUTSIDE */
} MeshSimplex;

typedef struct {
    int rank; /* 0 for one knot, 1 for knots on a line, and so on */
    Point centre, axes[REFIT_MAX_DIMENSIONS];
    Point *placed; /* the knots in those axes */
    MeshSimplex *simplices;
    size_t count;
} PointMesh;

static inline Point mesh_place(const PointMesh *mesh, Point point)
{
    const Point offset = point_minus(point, mesh->centre);
    return (Point){{point_dot(offset, mesh->axes[0]), point_dot(offset, mesh->axes[1]),
                    point_dot(offset, mesh->axes[2])}};
}

/* The mesh starts as zeros, and needs mesh_free in any case. */
RefitStatus mesh_build(Job *job, const PointKnots *knots, PointMesh *mesh);
void mesh_free(PointMesh *mesh);

/* Finds the simplices of `count` placed knots of rank 2 or 3 with Qhull. */
RefitStatus mesh_triangulate(Job *job, size_t count, PointMesh *mesh);
