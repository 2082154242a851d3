/* Filling with the methods for point sets: the known pixels near missing ones become knots. */
#pragma once

#include "filters/fill/method.h"
#include "points/knots.h"

/* Refuses settings that are out of range. */
RefitStatus scattered_check(Job *job, const RefitFillOptions *options);

/* The known pixels within `band` of a missing one; all of them if there is noise. Stops soon
 * after there are more than `most`. The knots start as zeros, and need knots_free in any case. */
RefitStatus scattered_gather(Job *job, const FillProblem *problem, int band, size_t most,
                             PointKnots *knots);

/* Takes noise of this standard deviation out of the knots' values. */
RefitStatus scattered_denoise(Job *job, double noise, PointKnots *knots);
