/* A number with its gradient. Arithmetic on these differentiates a formula exactly. */
#pragma once

#include <math.h>

#include "points/point.h"

typedef struct {
    double value;
    Point slope;
} PointDual;

static inline PointDual dual_constant(double value)
{
    return (PointDual){value, {{0}}};
}

/* f(a), given f and f' at a. */
static inline PointDual dual_chain(PointDual a, double value, double derivative)
{
    return (PointDual){value, point_times(a.slope, derivative)};
}

/* a + factor * b */
static inline PointDual dual_step(PointDual a, double factor, PointDual b)
{
    return (PointDual){a.value + factor * b.value, point_step(a.slope, factor, b.slope)};
}

static inline PointDual dual_times(PointDual a, PointDual b)
{
    return (PointDual){a.value * b.value,
                       point_step(point_times(a.slope, b.value), a.value, b.slope)};
}

/* sum += factor * a * b */
static inline void dual_add(PointDual *sum, double factor, PointDual a, PointDual b)
{
    *sum = dual_step(*sum, factor, dual_times(a, b));
}

static inline PointDual dual_inverse_root(PointDual a)
{
    const double value = 1 / sqrt(a.value);
    return dual_chain(a, value, -0.5 * value / a.value);
}
