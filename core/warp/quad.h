/* Four floats, whatever the instruction set: a pixel's channels, or four samples of a row. */
#pragma once

#include "simd/vector.h"

typedef float WarpQuad __attribute__((vector_size(4 * sizeof(float))));
typedef int32_t WarpQuadInt __attribute__((vector_size(4 * sizeof(int32_t))));

INLINE WarpQuad quad_all(float value)
{
    return (WarpQuad){value, value, value, value};
}

INLINE WarpQuad quad_load(const float *from)
{
    WarpQuad q;
    memcpy(&q, from, sizeof q);
    return q;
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

/* Cut to 0..1, NaN as 0. */
INLINE WarpQuad quad_confidence(WarpQuad q)
{
#ifdef X86
    return _mm_min_ps(_mm_max_ps(q, quad_all(0)), quad_all(1));
#else
    const WarpQuadInt below = q < 1, above = q > 0;
    return (WarpQuad)(((below & (WarpQuadInt)q) | (~below & (WarpQuadInt)quad_all(1))) & above);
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
