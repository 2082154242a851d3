/* Radial basis functions with a polynomial term. Equation numbers are Sarra's. */
#pragma once

#include "mls/fit.h"
#include "points/tree.h"

/* A term is left out where the earlier ones explain it to this RMS, as for knots on a line. */
#define RBF_LEAST_TERM 1e-5
/* Share of the largest entry that a local system gains on its diagonal: just above rounding. */
#define RBF_RIDGE 1e-13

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

static inline double wendland(double r)
{
    const double rest = larger(1 - r, 0);
    return rest * rest * (rest * rest) * (4 * r + 1);
}

double rbf_kernel(RefitKernel kernel, double r);

/* Of the polynomial that makes the system solvable. */
int rbf_least_degree(RefitKernel kernel);

RbfFrame rbf_frame(const RbfBasis *basis, const Point *points, int count);

/* The interpolant of eq. 2. */
typedef struct {
    RbfFrame frame;
    int count;
    Point *placed;
    Values *coefficients; /* gamma for each knot, then tau for each term */
} RbfFunction;

/* Bytes of `placed` and `coefficients` together, and of the solver's scratch. */
size_t rbf_function_size(const RbfBasis *basis, int count);
size_t rbf_solve_size(const RbfBasis *basis, int count);

/* Solves eq. 5 with LAPACKE, into `storage`. The diagonal gains `ridge` times the largest entry,
 * and more if the result would be rounding noise. */
RefitStatus rbf_solve(Job *job, const RbfBasis *basis, const Knots *knots, double ridge,
                      void *storage, void *scratch, RbfFunction *function);

/* The polynomial part of the interpolant, and all of it. */
Values rbf_trend(const RbfBasis *basis, const RbfFunction *function, Point at);
Values rbf_value(const RbfBasis *basis, const RbfFunction *function, Point at);

/* The tuned path, with one point in each lane. */
typedef struct {
    /* Bytes of scratch for `local`. */
    size_t (*local_size)(const RbfBasis *basis, int neighbours);
    /* Interpolates at each of at most RBF_GROUP points from its own row of `near`. */
    void (*local)(const RbfBasis *basis, const Knots *knots, const Neighbour *near, int neighbours,
                  const Point *at, int count, Values *values, void *scratch);
    void (*global)(const RbfBasis *basis, const RbfFunction *function, const Point *at, int count,
                   Values *values);
} RbfKernels;

#define RBF_GROUP 8

KERNEL_DECLARE(const RbfKernels, rbf_kernels);
