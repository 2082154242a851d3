/* Knots as the methods hold them. */
#pragma once

#include "base/progress.h"
#include "points/point.h"

typedef struct {
    Point *points;
    PointValues *values;
    size_t count;
    int dimensions, channels;
} PointKnots;

/* Room for `count` knots of the dimensions and channels that are set. Keeps those it has. */
RefitStatus knots_reserve(Job *job, PointKnots *knots, size_t count);

/* Also after any failure, if the struct began as zeros. */
void knots_free(PointKnots *knots);

/* For the caller's points at which a result is wanted. */
RefitStatus knots_check_query_count(Job *job, double count);
RefitStatus knots_check_queries(Job *job, const double *positions, size_t count, int dimensions);

/* Refuses a length or a difference, whose 0 means "choose", by its name. */
RefitStatus knots_check_scale(Job *job, const char *name, double value);

/* Checks all but the positions and values. */
RefitStatus knots_check(Job *job, const RefitKnots *theirs);

/* Checks the numbers and copies them. */
RefitStatus knots_import(Job *job, const RefitKnots *theirs, PointKnots *knots);

RefitStatus knots_copy(Job *job, const PointKnots *from, PointKnots *to);

/* Replaces the knots in each cell of a grid by their mean; with a cell of 0, equal positions. */
RefitStatus knots_merge(Job *job, PointKnots *knots, double cell);

/* The largest difference between two values of one channel. */
double knots_range(const PointKnots *knots);
