/* An implicit curve or surface from the inside. */
#pragma once

#include "points/tree.h"
#include "refit.h"

struct RefitImplicit {
    RefitImplicitOptions options; /* with `neighbours` settled, and no iterations unless robust */
    PointKnots knots;             /* their values are unit normals */
    PointTree tree;
};

static inline Point implicit_normal(const RefitImplicit *implicit, size_t knot)
{
    const double *v = implicit->knots.values[knot].v;
    return (Point){{v[0], v[1], v[2]}};
}

static inline PointValues implicit_as_values(Point normal)
{
    return (PointValues){{normal.x[0], normal.x[1], normal.x[2]}};
}

/* Of any length that a double holds; 0 stays 0. */
static inline Point implicit_unit(Point direction)
{
    double most = 0;
    for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++)
        most = double_max(most, fabs(direction.x[d]));
    if (most == 0)
        return direction;
    for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++)
        direction.x[d] /= most;
    return point_times(direction, 1 / sqrt(point_dot(direction, direction)));
}
