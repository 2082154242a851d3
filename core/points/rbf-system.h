/* The dense system of RBF interpolation, solved with LAPACKE. Equation numbers are Sarra's. */
#pragma once

#include "points/knots.h"
#include "points/rbf-basis.h"

/* The interpolant of eq. 2. */
typedef struct {
    RbfFrame frame;
    int count;
    Point *placed;
    PointValues *coefficients; /* gamma for each knot, then tau for each term */
} RbfFunction;

/* Bytes of `placed` and `coefficients` together, and of the solver's scratch. */
size_t rbf_function_size(const RbfBasis *basis, int count);
size_t rbf_solve_size(const RbfBasis *basis, int count);

/* Solves eq. 5 with LAPACKE, into `storage`. The diagonal gains `ridge` times the largest entry,
 * and more if the result would be rounding noise. */
RefitStatus rbf_solve(Job *job, const RbfBasis *basis, const PointKnots *knots, double ridge,
                      void *storage, void *scratch, RbfFunction *function);

/* The polynomial part of the interpolant, and all of it; or their derivatives along `axis`. */
PointValues rbf_trend(const RbfBasis *basis, const RbfFunction *function, Point at, int axis);
PointValues rbf_value(const RbfBasis *basis, const RbfFunction *function, Point at, int axis);
