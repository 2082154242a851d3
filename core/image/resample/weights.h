/* Interpolation on a uniform grid: the weight of a sample, by its distance in pixels. In two
 * dimensions the weights multiply. */
#pragma once

#include <math.h>

/* Each weight is 0 from this distance on. */
#define RESAMPLE_LINEAR_RADIUS 1
#define RESAMPLE_CUBIC_RADIUS 2
#define RESAMPLE_SINC_RADIUS 3
/* The spline's weights never end, but are below a float's precision here. */
#define RESAMPLE_SPLINE_RADIUS 13

static inline double resample_linear(double distance)
{
    return fmax(1 - fabs(distance), 0);
}

/* Cubic Hermite with central differences for its tangents (Catmull and Rom; Keys 1981). For a
 * point at t, 0 to 1, between samples 1 and 2, sample k has the weight
 * sum of resample_cubic_terms[k][i] t^i. */
static const float resample_cubic_terms[4][4] = {
    {0, -0.5f, 1, -0.5f},
    {1, 0, -2.5f, 1.5f},
    {0, 0.5f, 2, -1.5f},
    {0, 0, -0.5f, 0.5f},
};

static inline double resample_cubic(double distance)
{
    const double d = fabs(distance);
    if (d >= RESAMPLE_CUBIC_RADIUS)
        return 0;
    const float *term = resample_cubic_terms[d < 1];
    const double t = d < 1 ? d : d - 1;
    return term[0] + t * (term[1] + t * (term[2] + t * term[3]));
}

static inline double resample_b_spline(double distance)
{
    if (fabs(distance) >= 2)
        return 0;
    const double outer = 2 - fabs(distance), inner = resample_linear(distance);
    return (outer * outer * outer - 4 * inner * inner * inner) / 6;
}

/* The cubic spline through one sample of 1 among zeros. Its B-spline coefficients solve
 * (c[k - 1] + 4 c[k] + c[k + 1]) / 6 = sample k, and are sqrt(3) (sqrt(3) - 2)^|k|. */
static inline double resample_spline(double distance)
{
    const double d = fabs(distance);
    if (d >= RESAMPLE_SPLINE_RADIUS)
        return 0;
    const double ratio = sqrt(3) - 2;
    double coefficient = sqrt(3), sum = 0;
    for (int k = 0; k <= (int)d + 2; k++) {
        sum += coefficient * (resample_b_spline(d - k) + (k ? resample_b_spline(d + k) : 0));
        coefficient *= ratio;
    }
    return sum;
}

/* Sinc under Lanczos's window. These weights do not quite add up to 1: divide by their sum. */
static inline double resample_sinc(double distance)
{
    const double angle = 3.14159265358979323846 * distance;
    if (fabs(distance) >= RESAMPLE_SINC_RADIUS || distance == floor(distance))
        return distance == 0;
    return RESAMPLE_SINC_RADIUS * sin(angle) * sin(angle / RESAMPLE_SINC_RADIUS) / (angle * angle);
}
