#include "points/rbf-basis.h"

#include <math.h>

double rbf_phi(RefitKernel kernel, double r)
{
    switch (kernel) {
    case REFIT_KERNEL_LINEAR:
        return -r;
    case REFIT_KERNEL_THIN_PLATE:
        return r > 0 ? r * r * log(r) : 0;
    case REFIT_KERNEL_CUBIC:
        return r * r * r;
    case REFIT_KERNEL_QUINTIC:
        return -pow(r, 5);
    case REFIT_KERNEL_MULTIQUADRIC:
        return -sqrt(1 + r * r);
    case REFIT_KERNEL_INVERSE_QUADRATIC:
        return 1 / (1 + r * r);
    case REFIT_KERNEL_GAUSSIAN:
        return exp(-r * r);
    case REFIT_KERNEL_MATERN:
        return (1 + r) * exp(-r);
    default:
        return rbf_wendland(r);
    }
}

double rbf_phi_slope(RefitKernel kernel, double r)
{
    const double rest = double_max(1 - r, 0);
    switch (kernel) {
    case REFIT_KERNEL_LINEAR:
        return r > 0 ? -1 / r : 0;
    case REFIT_KERNEL_THIN_PLATE:
        return r > 0 ? 2 * log(r) + 1 : 0;
    case REFIT_KERNEL_CUBIC:
        return 3 * r;
    case REFIT_KERNEL_QUINTIC:
        return -5 * r * r * r;
    case REFIT_KERNEL_MULTIQUADRIC:
        return -1 / sqrt(1 + r * r);
    case REFIT_KERNEL_INVERSE_QUADRATIC:
        return -2 / ((1 + r * r) * (1 + r * r));
    case REFIT_KERNEL_GAUSSIAN:
        return -2 * exp(-r * r);
    case REFIT_KERNEL_MATERN:
        return -exp(-r);
    default:
        return -20 * rest * rest * rest;
    }
}

int rbf_least_degree(RefitKernel kernel)
{
    return kernel == REFIT_KERNEL_QUINTIC
               ? 2
               : kernel == REFIT_KERNEL_THIN_PLATE || kernel == REFIT_KERNEL_CUBIC;
}

/* In spacings of the knots. The smoother a kernel, the more it rings when it is wide. */
static double usual_width(RefitKernel kernel)
{
    switch (kernel) {
    case REFIT_KERNEL_MULTIQUADRIC:
        return 0.5;
    case REFIT_KERNEL_WENDLAND:
        return 4;
    default:
        return 1;
    }
}

RbfFrame rbf_frame(const RbfBasis *basis, const Point *points, int count)
{
    Point shift = {0};
    for (int i = 1; i < count; i++)
        shift = point_step(shift, 1, point_minus(points[i], points[0]));
    const Point centre = point_step(points[0], 1.0 / count, shift);
    double sum = 0, most = 0;
    for (int i = 0; i < count; i++) {
        const double distance2 = point_distance2(points[i], centre);
        sum += distance2;
        most = double_max(most, distance2);
    }
    if (most == 0)
        return (RbfFrame){centre, 1, 1};

    /* That of a lattice of as many knots that fills a cube with the same spread. */
    const int dimensions = basis->polynomial.dimensions;
    const double across = dimensions == 1 ? count : dimensions == 2 ? sqrt(count) : cbrt(count);
    const double spacing = sqrt(12 * sum / (count * dimensions)) / across;
    const double width = basis->width > 0 ? basis->width : usual_width(basis->kernel) * spacing;
    return (RbfFrame){centre, 1 / sqrt(most), sqrt(most) / width};
}
