/* Filters compute in single floats. Counts or heights in a wide type may use so little of its range
 * that they would all become one float, or lie beyond all floats. These are shown by another scale
 * than the type's own. */
#pragma once

#include "batch/files/layout.h"

/* A sample v is shown as (v - black) / span. */
typedef struct {
    double black, span;
    double limit; /* to which the size of that is cut */
} SampleScale;

constexpr int SCALING_EXPONENTS = 2100; /* that a double can have */

/* The values of a picture that are not missing. */
typedef struct {
    double low, high;
    double least;                         /* the smallest size but 0 */
    guint64 exponents[SCALING_EXPONENTS]; /* a histogram */
} Census;

Census *census_new(void);
void census_add(Census *census, double value);
void census_join(Census *census, const Census *other);

/* From the type's black to its white. */
SampleScale scaling_nominal(SampleType type);

/* Whether such samples may need another scale. */
bool scaling_is_needed(const Layout *layout);

SampleScale scaling_fit(const Layout *layout, const Census *census);

/* Whether floats hold both the largest and the smallest values so. */
bool scaling_holds(SampleScale scale, const Census *census);

static inline bool scaling_equal(SampleScale a, SampleScale b)
{
    return a.black == b.black && a.span == b.span && a.limit == b.limit;
}
