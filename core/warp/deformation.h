/* The forward map of Schaefer, McPhail and Warren, "Image deformation using moving least squares"
 * (2006). It is the definition of a warp. */
#pragma once

#include "base/job.h"
#include "warp/public.h"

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

typedef struct {
    RefitWarpMode mode;
    double falloff;
    int count;
    WarpKnot *knots; /* no two start at the same place; release them with free() */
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

/* Unlike fmin and fmax, these are one instruction. */
static inline double warp_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double warp_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double warp_clamp(double value, double low, double high)
{
    return warp_min(warp_max(value, low), high);
}

/* For valid options and pins. */
RefitStatus warp_deformation_new(Job *job, const RefitWarpOptions *options, const RefitPin *pins,
                                 int count, WarpDeformation *deformation);

/* Whether the map is a shift by whole pixels, and by how many. */
bool warp_deformation_is_shift(const WarpDeformation *deformation, int *x, int *y);

WarpProbe warp_deform(const WarpDeformation *deformation, WarpPoint point);
