/* Four doubles, whatever the instruction set. */
#pragma once

#include <string.h>

#include "base/number.h"
#include "simd/target.h"

typedef double Four __attribute__((vector_size(4 * sizeof(double))));

INLINE Four four_all(double value)
{
    return (Four){value, value, value, value};
}

INLINE Four four_load(const double *from)
{
    Four v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE Four four_min(Four a, Four b)
{
#ifdef __AVX2__
    return _mm256_min_pd(a, b);
#else
    return (Four){double_min(a[0], b[0]), double_min(a[1], b[1]), double_min(a[2], b[2]),
                  double_min(a[3], b[3])};
#endif
}

INLINE Four four_max(Four a, Four b)
{
#ifdef __AVX2__
    return _mm256_max_pd(a, b);
#else
    return (Four){double_max(a[0], b[0]), double_max(a[1], b[1]), double_max(a[2], b[2]),
                  double_max(a[3], b[3])};
#endif
}

INLINE double four_sum(Four v)
{
    return (v[0] + v[2]) + (v[1] + v[3]);
}
