/* The spatial index: a balanced k-d tree. Node i has the children 2i and 2i + 1, and each node
 * owns a run of the knots, which building the tree reorders. */
#pragma once

#include <math.h>

#include "points/knots.h"

#define TREE_LEAF_KNOTS 16
#define TREE_MAX_NEAREST (REFIT_MAX_NEIGHBOURS + 1)

typedef struct {
    Point low, high;
} TreeBox;

typedef struct {
    const Point *points;
    size_t count;
    TreeBox *boxes; /* around each node's knots; the root is 1 */
    size_t leaves;  /* a power of two: their number, and the first of them */
} PointTree;

typedef struct {
    double distance2;
    uint32_t knot;
} TreeNeighbour;

/* The first knot of the node at `place` in a row of `width` nodes, a power of two. */
static inline size_t tree_start(const PointTree *tree, size_t place, size_t width)
{
    return (uint64_t)place * tree->count >> __builtin_ctzll(width);
}

/* The gradient of a neighbour's distance, which is above 0. */
static inline Point tree_away_from(const PointTree *tree, TreeNeighbour near, Point at)
{
    return point_times(point_minus(at, tree->points[near.knot]), 1 / sqrt(near.distance2));
}

/* If `origins` is not NULL, it receives each knot's former place. Release with memory_free(boxes).
 */
RefitStatus tree_build(Job *job, PointKnots *knots, uint32_t *origins, PointTree *tree);

/* The `wanted` nearest knots, or all if there are fewer; the farthest last. Returns how many. */
int tree_nearest(const PointTree *tree, Point at, int wanted, TreeNeighbour *found);

/* Moves the `wanted` nearest of a list to its front, the farthest of them last. */
void tree_select_nearest(TreeNeighbour *list, int count, int wanted);

/* Counts the knots within a radius, and lists the first `room` of them, in no order. */
size_t tree_within(const PointTree *tree, Point at, double radius, TreeNeighbour *found,
                   size_t room);

/* The directions v with v . normals[0] > 0 and v . normals[i] >= 0. */
typedef struct {
    Point normals[REFIT_MAX_DIMENSIONS];
} TreeSector;

/* The nearest knot in a sector, or of all if that is NULL. At an infinite distance if none. */
TreeNeighbour tree_closest(const PointTree *tree, Point at, const TreeSector *sector);
