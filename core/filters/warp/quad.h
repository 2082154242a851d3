/* Vectors of four, whatever the instruction set. A quad is of floats: a pixel's channels, or four
 * samples of a row. A four is of doubles: coordinates. */
#pragma once

#include "filters/warp/deformation.h"
#include "simd/vector.h"

typedef float WarpQuad __attribute__((vector_size(4 * sizeof(float))));
typedef int32_t WarpQuadInt __attribute__((vector_size(4 * sizeof(int32_t))));

INLINE WarpQuad quad_all(float value)
{
    return (WarpQuad){value, value, value, value};
}

/* GCC makes two loads of a memcpy. */
INLINE WarpQuad quad_load(const float *from)
{
    typedef WarpQuad Unaligned __attribute__((aligned(sizeof(float)), may_alias));
    return *(const Unaligned *)from;
}

INLINE WarpQuad quad_fma(WarpQuad a, WarpQuad b, WarpQuad c)
{
#if defined X86 && defined __FMA__
    return _mm_fmadd_ps(a, b, c);
#elif defined __aarch64__
    return vfmaq_f32(c, a, b);
#else
    return a * b + c;
#endif
}

INLINE WarpQuad quad_abs(WarpQuad q)
{
    return (WarpQuad)((WarpQuadInt)q & INT32_MAX);
}

/* Min and max give b where either is NaN. */
INLINE WarpQuad quad_min(WarpQuad a, WarpQuad b)
{
#ifdef X86
    return _mm_min_ps(a, b);
#else
    return (WarpQuad)(((a < b) & (WarpQuadInt)a) | (~(a < b) & (WarpQuadInt)b));
#endif
}

INLINE WarpQuad quad_max(WarpQuad a, WarpQuad b)
{
#ifdef X86
    return _mm_max_ps(a, b);
#else
    return -quad_min(-a, -b);
#endif
}

INLINE float quad_sum(WarpQuad q)
{
    const WarpQuad pairs = q + (WarpQuad){q[2], q[3], q[2], q[3]};
    return pairs[0] + pairs[1];
}

/* Whether the first `count` lanes are set. */
INLINE bool quad_every(WarpQuadInt mask, int count)
{
#ifdef X86
    const unsigned bits = _mm_movemask_ps((WarpQuad)mask);
#else
    const unsigned bits = (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8);
#endif
    return (~bits & ((1U << count) - 1)) == 0;
}

typedef double WarpFour __attribute__((vector_size(4 * sizeof(double))));

INLINE WarpFour four_all(double value)
{
    return (WarpFour){value, value, value, value};
}

INLINE WarpFour four_load(const double *from)
{
    WarpFour v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE WarpFour four_min(WarpFour a, WarpFour b)
{
#ifdef __AVX2__
    return _mm256_min_pd(a, b);
#else
    return (WarpFour){double_min(a[0], b[0]), double_min(a[1], b[1]), double_min(a[2], b[2]),
                      double_min(a[3], b[3])};
#endif
}

INLINE WarpFour four_max(WarpFour a, WarpFour b)
{
#ifdef __AVX2__
    return _mm256_max_pd(a, b);
#else
    return (WarpFour){double_max(a[0], b[0]), double_max(a[1], b[1]), double_max(a[2], b[2]),
                      double_max(a[3], b[3])};
#endif
}

INLINE double four_sum(WarpFour v)
{
    return (v[0] + v[2]) + (v[1] + v[3]);
}
