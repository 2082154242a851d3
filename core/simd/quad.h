/* Four floats, whatever the instruction set: the channels of a pixel, or neighbours in a row. */
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "simd/target.h"

typedef float Quad __attribute__((vector_size(4 * sizeof(float))));
/* Whole numbers, and the result of a comparison: all ones where it holds. */
typedef int32_t QuadInt __attribute__((vector_size(sizeof(Quad))));

/* Two quads, for the rows of a larger patch. */
typedef float Octet __attribute__((vector_size(2 * sizeof(Quad))));
typedef int32_t OctetInt __attribute__((vector_size(sizeof(Octet))));

INLINE Quad quad_all(float value)
{
    return (Quad){value, value, value, value};
}

/* GCC makes two loads of a memcpy. */
INLINE Quad quad_load(const float *from)
{
    typedef Quad Unaligned __attribute__((aligned(sizeof(float)), may_alias));
    return *(const Unaligned *)from;
}

INLINE void quad_store(float *to, Quad q)
{
    memcpy(to, &q, sizeof q);
}

/* The channels that a pixel lacks are 0. */
INLINE Quad quad_of_channels(const float *pixel, int channels)
{
    return (Quad){pixel[0], channels > 1 ? pixel[1] : 0, channels > 2 ? pixel[2] : 0,
                  channels > 3 ? pixel[3] : 0};
}

/* a * b + c, fused where the instruction set can. */
INLINE Quad quad_fma(Quad a, Quad b, Quad c)
{
#if defined X86 && defined __FMA__
    return _mm_fmadd_ps(a, b, c);
#elif defined __aarch64__
    return vfmaq_f32(c, a, b);
#else
    return a * b + c;
#endif
}

INLINE Quad quad_abs(Quad q)
{
    return (Quad)((QuadInt)q & INT32_MAX);
}

/* Min and max give b where either is NaN. */
INLINE Quad quad_min(Quad a, Quad b)
{
#ifdef X86
    return _mm_min_ps(a, b);
#else
    return (Quad)(((a < b) & (QuadInt)a) | (~(a < b) & (QuadInt)b));
#endif
}

INLINE Quad quad_max(Quad a, Quad b)
{
#ifdef X86
    return _mm_max_ps(a, b);
#else
    return -quad_min(-a, -b);
#endif
}

INLINE Quad quad_clamp(Quad q, float low, float high)
{
    return quad_min(quad_max(q, quad_all(low)), quad_all(high));
}

INLINE Quad quad_sqrt(Quad q)
{
    return (Quad){sqrtf(q[0]), sqrtf(q[1]), sqrtf(q[2]), sqrtf(q[3])};
}

INLINE float quad_sum(Quad q)
{
    return q[0] + q[1] + q[2] + q[3];
}

/* One step shorter, and rounded otherwise. */
INLINE float quad_sum_pairs(Quad q)
{
    const Quad pairs = q + (Quad){q[2], q[3], q[2], q[3]};
    return pairs[0] + pairs[1];
}

/* Whether the first `count` lanes are set. */
INLINE bool quad_every(QuadInt mask, int count)
{
#ifdef X86
    const unsigned bits = _mm_movemask_ps((Quad)mask);
#else
    const unsigned bits = (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8);
#endif
    return (~bits & ((1U << count) - 1)) == 0;
}

/* Rows become columns, in a square of 4x4. */
INLINE void quad_transpose(const Quad *from, Quad *to)
{
    const Quad low01 = __builtin_shufflevector(from[0], from[1], 0, 4, 1, 5);
    const Quad low23 = __builtin_shufflevector(from[2], from[3], 0, 4, 1, 5);
    const Quad high01 = __builtin_shufflevector(from[0], from[1], 2, 6, 3, 7);
    const Quad high23 = __builtin_shufflevector(from[2], from[3], 2, 6, 3, 7);
    to[0] = __builtin_shufflevector(low01, low23, 0, 1, 4, 5);
    to[1] = __builtin_shufflevector(low01, low23, 2, 3, 6, 7);
    to[2] = __builtin_shufflevector(high01, high23, 0, 1, 4, 5);
    to[3] = __builtin_shufflevector(high01, high23, 2, 3, 6, 7);
}
