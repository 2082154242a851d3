/* A position and its values, padded with zeros to three dimensions and four channels. */
#pragma once

#include "base/number.h"
#include "refit.h"

typedef struct {
    double x[REFIT_MAX_DIMENSIONS];
} Point;

typedef struct {
    double v[REFIT_MAX_CHANNELS];
} PointValues;

typedef struct {
    PointValues along[REFIT_MAX_DIMENSIONS];
} PointGradient;

/* Keeps fourth powers of differences finite. */
#define POINT_LARGEST_NUMBER 1e30

static inline Point point_minus(Point a, Point b)
{
    return (Point){{a.x[0] - b.x[0], a.x[1] - b.x[1], a.x[2] - b.x[2]}};
}

static inline Point point_times(Point a, double factor)
{
    return (Point){{a.x[0] * factor, a.x[1] * factor, a.x[2] * factor}};
}

/* a + factor * b */
static inline Point point_step(Point a, double factor, Point b)
{
    return point_minus(a, point_times(b, -factor));
}

static inline double point_dot(Point a, Point b)
{
    return a.x[0] * b.x[0] + a.x[1] * b.x[1] + a.x[2] * b.x[2];
}

static inline double point_distance2(Point a, Point b)
{
    const Point difference = point_minus(a, b);
    return point_dot(difference, difference);
}

static inline void values_add(PointValues *sum, double weight, const PointValues *values)
{
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        sum->v[c] += weight * values->v[c];
}

static inline double values_dot(const PointValues *a, const PointValues *b)
{
    return (a->v[0] * b->v[0] + a->v[2] * b->v[2]) + (a->v[1] * b->v[1] + a->v[3] * b->v[3]);
}

static inline PointValues values_minus(PointValues a, const PointValues *b)
{
    values_add(&a, -1, b);
    return a;
}

/* Adds the gradient of weight * values, given that of the weight. */
static inline void gradient_add(PointGradient *sum, Point slope, const PointValues *values)
{
    for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++)
        values_add(&sum->along[d], slope.x[d], values);
}

/* Spreads every bit over all others (the finaliser of SplitMix64). */
static inline uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebu;
    return bits ^ (bits >> 31);
}
