/* The forward map of Schaefer, McPhail and Warren, "Image deformation using moving least squares"
 * (2006). It is the definition of a warp. */
#pragma once

#include "base/isa.h"
#include "base/number.h"
#include "refit.h"

typedef struct {
    double x, y;
} WarpPoint;

/* A point, and where the map sends it. */
typedef struct {
    WarpPoint from, to;
} WarpVertex;

typedef struct {
    WarpVertex at;
    double copies; /* of pins that start here */
} WarpKnot;

#define WARP_KNOT_GROUP 4

typedef struct {
    double from_x[WARP_KNOT_GROUP], from_y[WARP_KNOT_GROUP];
    double to_x[WARP_KNOT_GROUP], to_y[WARP_KNOT_GROUP];
    double copies[WARP_KNOT_GROUP];
} WarpKnotGroup;

typedef struct {
    WarpKnot knots[REFIT_WARP_MAX_PINS]; /* no two start at the same place */
    WarpKnotGroup groups[REFIT_WARP_MAX_PINS / WARP_KNOT_GROUP + 1]; /* the same, for vectors */
    RefitWarpMode mode;
    double falloff;
    int count;
} WarpDeformation;

typedef struct {
    WarpVertex vertex;
    double nearest, second; /* the squared distances of the two nearest knots, or infinity */
} WarpProbe;

static inline WarpPoint warp_minus(WarpPoint a, WarpPoint b)
{
    return (WarpPoint){a.x - b.x, a.y - b.y};
}

static inline double warp_squared_distance(WarpPoint a, WarpPoint b)
{
    const WarpPoint d = warp_minus(a, b);
    return d.x * d.x + d.y * d.y;
}

static inline double warp_cross(WarpPoint a, WarpPoint b)
{
    return a.x * b.y - a.y * b.x;
}

/* For valid options and pins. NULL if there is no memory; release it with memory_free. */
WarpDeformation *warp_deformation_new(const RefitWarpOptions *options, const RefitPin *pins,
                                      int count);

/* Whether the map is a shift by whole pixels, and by how many. */
bool warp_deformation_is_shift(const WarpDeformation *deformation, int *x, int *y);

/* For at least one knot. */
typedef WarpProbe WarpDeform(const WarpDeformation *deformation, WarpPoint point);
KERNEL_DECLARE(WarpDeform, warp_deform);
