/* Knots as the methods hold them: padded with zeros to three dimensions and four channels. */
#pragma once

#include "base/job.h"

typedef struct {
    double x[REFIT_MAX_DIMENSIONS];
} Point;

typedef struct {
    double v[REFIT_MAX_CHANNELS];
} Values;

typedef struct {
    Point *points;
    Values *values;
    size_t count;
    int dimensions, channels;
} Knots;

/* Keeps fourth powers of differences finite. */
#define LARGEST_NUMBER 1e30

static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static inline double smaller(double a, double b)
{
    return a < b ? a : b;
}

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

static inline void values_add(Values *sum, double weight, const Values *values)
{
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        sum->v[c] += weight * values->v[c];
}

static inline double values_dot(const Values *a, const Values *b)
{
    return (a->v[0] * b->v[0] + a->v[2] * b->v[2]) + (a->v[1] * b->v[1] + a->v[3] * b->v[3]);
}

static inline Values values_minus(Values a, const Values *b)
{
    values_add(&a, -1, b);
    return a;
}

/* Spreads every bit over all others (the finaliser of SplitMix64). */
static inline uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebu;
    return bits ^ (bits >> 31);
}

/* For loops whose steps are too short to poll in each. */
static inline RefitStatus poll_sometimes(Job *job, size_t step)
{
    return step % 8192 ? REFIT_OK : job_poll(job);
}

/* A job's stage, kept so that a step can divide it further. */
typedef struct {
    double from, to;
} Stage;

static inline Stage stage_of(const Job *job)
{
    return (Stage){job->stage_from, job->stage_to};
}

static inline void stage_part(Job *job, Stage stage, double from, double to)
{
    const double span = stage.to - stage.from;
    job_stage(job, stage.from + span * from, smaller(stage.from + span * to, stage.to));
}

/* Room for `count` knots of the dimensions and channels that are set. Keeps those it has. */
RefitStatus knots_reserve(Job *job, Knots *knots, size_t count);

/* Also after any failure, if the struct began as zeros. */
void knots_free(Knots *knots);

/* Refuses a caller's array that is missing or holds a number out of range, by its name. */
RefitStatus numbers_check(Job *job, const char *name, const double *numbers, size_t count,
                          int width);

/* Checks all but the numbers. */
RefitStatus knots_check(Job *job, const RefitKnots *theirs);

/* Checks the numbers and copies them. */
RefitStatus knots_import(Job *job, const RefitKnots *theirs, Knots *knots);

RefitStatus knots_copy(Job *job, const Knots *from, Knots *to);

/* Replaces the knots in each cell of a grid by their mean; with a cell of 0, equal positions. */
RefitStatus knots_merge(Job *job, Knots *knots, double cell);

/* The largest difference between two values of one channel. */
double knots_range(const Knots *knots);
