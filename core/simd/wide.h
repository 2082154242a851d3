/* Vectors of doubles for kernel templates, as wide in bytes as those of simd/vector.h. */
#pragma once

#include <float.h>

#include "simd/vector.h"

#define WIDE_LANES (LANES / 2)

typedef double Wide __attribute__((vector_size(sizeof(Vec))));
typedef uint64_t WideBits __attribute__((vector_size(sizeof(Vec))));

#define WIDE_ONE_BITS 0x3ff0000000000000u
#define WIDE_MANTISSA_BITS 52

INLINE Wide wide_all(double value)
{
    return value - (Wide){0};
}

/* `value` where a > b, and 0 elsewhere. */
INLINE Wide wide_if_above(Wide a, Wide b, Wide value)
{
    return (Wide)((WideBits)(a > b) & (WideBits)value);
}

INLINE Wide wide_max(Wide a, Wide b)
{
    const WideBits above = (WideBits)(a > b);
    return (Wide)((above & (WideBits)a) | (~above & (WideBits)b));
}

INLINE Wide wide_abs(Wide v)
{
    return (Wide)((WideBits)v & INT64_MAX);
}

INLINE Wide wide_sqrt(Wide v)
{
#if defined __AVX512F__
    return _mm512_sqrt_pd(v);
#elif defined __AVX2__
    return _mm256_sqrt_pd(v);
#else
    return (Wide){sqrt(v[0]), sqrt(v[1])};
#endif
}

/* For v >= 0; finite at 0. With v = 2^e m and m near 1, log m = 2 atanh((m - 1) / (m + 1)). */
INLINE Wide wide_log(Wide v)
{
    const uint64_t root_half = 0x3fe6a09e667f3bcdu;
    const WideBits biased = ((WideBits)v + (WIDE_ONE_BITS - root_half)) >> WIDE_MANTISSA_BITS;
    const Wide m = (Wide)((WideBits)v + WIDE_ONE_BITS - (biased << WIDE_MANTISSA_BITS));
    const Wide e = (Wide)(biased | (WideBits)wide_all(0x1p52)) - (0x1p52 + 1023);
    const Wide s = (m - 1) / (m + 1), s2 = s * s;
    Wide series = wide_all(2.0 / 19);
    UNROLL
    for (int k = 17; k > 0; k -= 2)
        series = series * s2 + 2.0 / k;
    return e * M_LN2 + s * series;
}

/* For v <= 0. With v = n log 2 + r, Taylor's series gives exp r. */
INLINE Wide wide_exp(Wide v)
{
    /* Adding this leaves the nearest whole number, with the exponent's bias, in the low bits. */
    const double rounder = 0x1.8p52 + 1023;
    v = wide_max(v, wide_all(-700));
    const Wide n = v * M_LOG2E + rounder, r = v - (n - rounder) * M_LN2;
    double coefficient = 1.0 / 479001600;
    Wide series = wide_all(coefficient);
    UNROLL
    for (int k = 12; k > 0; k--) {
        coefficient *= k;
        series = series * r + coefficient;
    }
    return series * (Wide)((WideBits)n << WIDE_MANTISSA_BITS);
}
