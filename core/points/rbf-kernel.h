/* The tuned path of RBF interpolation, with one point in each lane. */
#pragma once

#include "points/rbf-system.h"
#include "points/tree.h"

/* `axis` is RBF_VALUE, or gives the derivative along it. */
typedef struct {
    /* Bytes of scratch for `local`. */
    size_t (*local_size)(const RbfBasis *basis, int neighbours);
    /* Interpolates at each of at most RBF_GROUP points from its own row of `near`. */
    void (*local)(const RbfBasis *basis, const PointKnots *knots, const TreeNeighbour *near,
                  int neighbours, const Point *at, int count, int axis, PointValues *values,
                  void *scratch);
    void (*global)(const RbfBasis *basis, const RbfFunction *function, const Point *at, int count,
                   int axis, PointValues *values);
} RbfKernels;

#define RBF_GROUP 8

KERNEL_DECLARE(const RbfKernels, rbf_kernels);
