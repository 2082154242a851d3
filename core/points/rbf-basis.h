/* Radial basis functions with a polynomial term. */
#pragma once

#include "numeric/fit.h"
#include "points/point.h"

/* A term is left out where the earlier ones explain it to this RMS, as for knots on a line. */
#define RBF_LEAST_TERM 1e-5
/* Share of the largest entry that a local system gains on its diagonal: just above rounding. */
#define RBF_RIDGE 1e-13
/* In place of an axis along which to differentiate. */
#define RBF_VALUE (-1)

typedef struct {
    RefitKernel kernel;
    double width; /* 0 follows the spacing */
    double smoothing;
    Fit polynomial; /* for its dimensions and its list of monomials */
} RbfBasis;

/* Coordinates in which a set of knots lies in the unit ball. */
typedef struct {
    Point centre;
    double scale;
    double sharpness; /* turns a distance in these coordinates into r */
} RbfFrame;

static inline Point rbf_place(const RbfFrame *frame, Point point)
{
    return point_times(point_minus(point, frame->centre), frame->scale);
}

static inline double rbf_wendland(double r)
{
    const double rest = double_max(1 - r, 0);
    return rest * rest * (rest * rest) * (4 * r + 1);
}

/* The kernel at r. */
double rbf_phi(RefitKernel kernel, double r);

/* Its derivative, divided by r. At r = 0 it is finite, and of no account. */
double rbf_phi_slope(RefitKernel kernel, double r);

/* Of the polynomial that makes the system solvable. */
int rbf_least_degree(RefitKernel kernel);

RbfFrame rbf_frame(const RbfBasis *basis, const Point *points, int count);
