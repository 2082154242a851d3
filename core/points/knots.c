#include "points/knots.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/options.h"

/* Beyond any memory, and far from overflow. */
#define MOST_QUERIES (SIZE_MAX >> 20)

static RefitStatus append(Job *job, const PointKnots *from, PointKnots *to)
{
    for (size_t i = 0; i < from->count; i++, to->count++) {
        TRY(job_poll_sometimes(job, i));
        to->points[to->count] = from->points[i];
        to->values[to->count] = from->values[i];
    }
    return REFIT_OK;
}

RefitStatus knots_reserve(Job *job, PointKnots *knots, size_t count)
{
    PointKnots old = *knots;
    knots->points = memory_new(count, sizeof(Point));
    knots->values = memory_new(count, sizeof(PointValues));
    knots->count = 0;
    const RefitStatus status =
        knots->points && knots->values ? append(job, &old, knots) : job_out_of_memory(job);
    knots_free(&old);
    return status;
}

void knots_free(PointKnots *knots)
{
    memory_free(knots->points);
    memory_free(knots->values);
    *knots = (PointKnots){0};
}

RefitStatus knots_copy(Job *job, const PointKnots *from, PointKnots *to)
{
    *to = (PointKnots){.dimensions = from->dimensions, .channels = from->channels};
    TRY(knots_reserve(job, to, from->count));
    return append(job, from, to);
}

/* Refuses a caller's array that is missing or holds a number out of range, by its name. */
static RefitStatus check_numbers(Job *job, const char *name, const double *numbers, size_t count,
                                 int width)
{
    if (!numbers)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the %ss are NULL", name);
    for (size_t i = 0; i < count * width; i++) {
        TRY(job_poll_sometimes(job, i));
        if (!(fabs(numbers[i]) <= POINT_LARGEST_NUMBER))
            return job_fail(job, REFIT_ERROR_ARGUMENT,
                            "%s %zu holds %g, but must be finite and at most %g in size", name,
                            i / width, numbers[i], POINT_LARGEST_NUMBER);
    }
    return REFIT_OK;
}

RefitStatus knots_check_query_count(Job *job, double count)
{
    return options_check(job, "the number of points", count, 0, MOST_QUERIES);
}

RefitStatus knots_check_queries(Job *job, const double *positions, size_t count, int dimensions)
{
    TRY(knots_check_query_count(job, (double)count));
    return count > 0 ? check_numbers(job, "position", positions, count, dimensions) : REFIT_OK;
}

RefitStatus knots_check_scale(Job *job, const char *name, double value)
{
    return value == 0
               ? REFIT_OK
               : options_check(job, name, value, 1 / POINT_LARGEST_NUMBER, POINT_LARGEST_NUMBER);
}

RefitStatus knots_check(Job *job, const RefitKnots *theirs)
{
    if (!theirs)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the knots are NULL");
    TRY(options_check(job, "dimensions", theirs->dimensions, 1, REFIT_MAX_DIMENSIONS));
    TRY(options_check(job, "channels", theirs->channels, 1, REFIT_MAX_CHANNELS));
    if (theirs->count == 0)
        return job_fail(job, REFIT_ERROR_DATA, "there are no knots");
    if (theirs->count > REFIT_MAX_KNOTS)
        return job_fail(job, REFIT_ERROR_UNSUPPORTED,
                        "there are %zu knots, but no method takes more than %d; split the set",
                        theirs->count, REFIT_MAX_KNOTS);
    return REFIT_OK;
}

RefitStatus knots_import(Job *job, const RefitKnots *theirs, PointKnots *knots)
{
    const int dimensions = theirs->dimensions, channels = theirs->channels;
    *knots = (PointKnots){.dimensions = dimensions, .channels = channels};
    TRY(check_numbers(job, "position", theirs->positions, theirs->count, dimensions));
    TRY(check_numbers(job, "value", theirs->values, theirs->count, channels));
    TRY(knots_reserve(job, knots, theirs->count));
    for (size_t i = 0; i < theirs->count; i++) {
        TRY(job_poll_sometimes(job, i));
        knots->points[i] = (Point){0};
        knots->values[i] = (PointValues){0};
        memcpy(&knots->points[i], theirs->positions + i * dimensions, dimensions * sizeof(double));
        memcpy(&knots->values[i], theirs->values + i * channels, channels * sizeof(double));
    }
    knots->count = theirs->count;
    return REFIT_OK;
}

/* Adding 0 turns -0 into 0, so that equal cells have equal bits. */
static Point cell_of(Point point, double cell)
{
    for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++)
        point.x[d] = (cell > 0 ? floor(point.x[d] / cell) : point.x[d]) + 0.0;
    return point;
}

static uint64_t hash_of(Point cell)
{
    uint64_t bits[REFIT_MAX_DIMENSIONS];
    memcpy(bits, cell.x, sizeof bits);
    return scramble(scramble(scramble(bits[0]) + bits[1]) + bits[2]);
}

static bool same_point(Point a, Point b)
{
    return a.x[0] == b.x[0] && a.x[1] == b.x[1] && a.x[2] == b.x[2];
}

/* Running means stay inside their cell, so a merged knot is its own key. */
static RefitStatus merge(Job *job, PointKnots *knots, double cell, uint32_t *slots, size_t mask,
                         uint32_t *members)
{
    const size_t count = knots->count;
    knots->count = 0;
    for (size_t i = 0; i < count; i++) {
        TRY(job_poll_sometimes(job, i));
        const Point point = knots->points[i], key = cell_of(point, cell);
        size_t slot = hash_of(key) & mask;
        while (slots[slot] && !same_point(key, cell_of(knots->points[slots[slot] - 1], cell)))
            slot = (slot + 1) & mask;
        if (!slots[slot]) {
            knots->points[knots->count] = point;
            knots->values[knots->count] = knots->values[i];
            members[knots->count] = 1;
            slots[slot] = ++knots->count;
            continue;
        }
        const size_t to = slots[slot] - 1;
        const double share = 1.0 / ++members[to];
        const PointValues change = values_minus(knots->values[i], &knots->values[to]);
        values_add(&knots->values[to], share, &change);
        knots->points[to] =
            point_step(knots->points[to], share, point_minus(point, knots->points[to]));
    }
    return REFIT_OK;
}

RefitStatus knots_merge(Job *job, PointKnots *knots, double cell)
{
    size_t size = 4;
    while (size < 2 * knots->count)
        size *= 2;
    uint32_t *slots = memory_new_zeroed(size, sizeof *slots);
    uint32_t *members = memory_new_zeroed(knots->count, sizeof *members);
    const RefitStatus status = slots && members ? merge(job, knots, cell, slots, size - 1, members)
                                                : job_out_of_memory(job);
    memory_free(slots);
    memory_free(members);
    return status;
}

double knots_range(const PointKnots *knots)
{
    PointValues low = knots->values[0], high = low;
    for (size_t i = 1; i < knots->count; i++)
        for (int c = 0; c < REFIT_MAX_CHANNELS; c++) {
            low.v[c] = double_min(low.v[c], knots->values[i].v[c]);
            high.v[c] = double_max(high.v[c], knots->values[i].v[c]);
        }
    const PointValues range = values_minus(high, &low);
    return double_max(double_max(range.v[0], range.v[1]), double_max(range.v[2], range.v[3]));
}
