/* The radial basis functions, with one point in each lane. */
#pragma once

#include "refit.h"
#include "simd/wide.h"

typedef struct {
    Wide x[REFIT_MAX_DIMENSIONS];
} WidePoint;

/* As rbf_phi, from r^2. */
INLINE Wide rbf_wide_phi(RefitKernel kernel, Wide r2)
{
    if (kernel == REFIT_KERNEL_THIN_PLATE)
        return 0.5 * r2 * wide_log(r2);
    if (kernel == REFIT_KERNEL_MULTIQUADRIC)
        return -wide_sqrt(1 + r2);
    if (kernel == REFIT_KERNEL_INVERSE_QUADRATIC)
        return 1 / (1 + r2);
    if (kernel == REFIT_KERNEL_GAUSSIAN)
        return wide_exp(-r2);
    const Wide r = wide_sqrt(r2);
    if (kernel == REFIT_KERNEL_LINEAR)
        return -r;
    if (kernel == REFIT_KERNEL_CUBIC)
        return r * r2;
    if (kernel == REFIT_KERNEL_QUINTIC)
        return -r * r2 * r2;
    if (kernel == REFIT_KERNEL_MATERN)
        return (1 + r) * wide_exp(-r);
    const Wide rest = wide_max(1 - r, wide_all(0));
    return rest * rest * (rest * rest) * (4 * r + 1);
}

/* As rbf_phi_slope, from r^2. */
INLINE Wide rbf_wide_slope(RefitKernel kernel, Wide r2)
{
    if (kernel == REFIT_KERNEL_THIN_PLATE)
        return wide_log(r2) + 1;
    if (kernel == REFIT_KERNEL_MULTIQUADRIC)
        return -1 / wide_sqrt(1 + r2);
    if (kernel == REFIT_KERNEL_INVERSE_QUADRATIC)
        return -2 / ((1 + r2) * (1 + r2));
    if (kernel == REFIT_KERNEL_GAUSSIAN)
        return -2 * wide_exp(-r2);
    const Wide r = wide_sqrt(r2);
    if (kernel == REFIT_KERNEL_LINEAR)
        return wide_if_above(r, wide_all(0), -1 / r);
    if (kernel == REFIT_KERNEL_CUBIC)
        return 3 * r;
    if (kernel == REFIT_KERNEL_QUINTIC)
        return -5 * r * r2;
    if (kernel == REFIT_KERNEL_MATERN)
        return -wide_exp(-r);
    const Wide rest = wide_max(1 - r, wide_all(0));
    return -20 * rest * rest * rest;
}

INLINE Wide wide_distance2(const WidePoint *a, const WidePoint *b)
{
    const Wide x = a->x[0] - b->x[0], y = a->x[1] - b->x[1], z = a->x[2] - b->x[2];
    return x * x + y * y + z * z;
}

/* The derivative of a knot's kernel at a point, in the frame. */
INLINE Wide rbf_wide_along(RefitKernel kernel, Wide sharpness2, const WidePoint *at,
                           const WidePoint *knot, int axis)
{
    return rbf_wide_slope(kernel, sharpness2 * wide_distance2(at, knot)) * sharpness2 *
           (at->x[axis] - knot->x[axis]);
}
