/* The knots around a point: all within a radius, which grows until it holds enough of them. */
#pragma once

#include "points/tree.h"

/* Bounds the time for one point, and with it the wait after cancelling. */
#define TREE_MAX_WINDOW 8192

typedef struct {
    double radius; /* may be 0 */
    int least;     /* knots, up to REFIT_MAX_NEIGHBOURS */
} TreeReach;

typedef struct {
    TreeNeighbour *near;
    int count;
    double radius; /* infinite if the tree has no more knots than `least` */
    bool grown;    /* the radius is the distance of near[count] */
} TreeWindow;

/* The most knots that such a window can have. */
static inline int tree_window_room(TreeReach reach)
{
    return reach.radius > 0 ? TREE_MAX_WINDOW : reach.least + 1;
}

/* window->near has that room. Returns false, with the job failed, if there are too many. */
bool tree_window(Job *job, const PointTree *tree, Point at, TreeReach reach, TreeWindow *window);
