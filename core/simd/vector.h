/* Vectors of floats for the kernel templates (*-kernel.c), one pixel in each lane.
 *
 * The compiler's vector types give + - * / and comparisons, also with a scalar. No lane ever
 * depends on another, so a pixel's result does not depend on where its tile begins. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/isa.h"
#include "simd/quad.h"

/* Runs call(channels, ...) with the count of channels as a constant. */
#define FOR_CHANNELS(channels, call, ...)                                                          \
    ((channels) == 1   ? call(1, __VA_ARGS__)                                                      \
     : (channels) == 2 ? call(2, __VA_ARGS__)                                                      \
     : (channels) == 3 ? call(3, __VA_ARGS__)                                                      \
                       : call(4, __VA_ARGS__))

typedef float Vec __attribute__((vector_size(LANES * sizeof(float))));
/* Whole numbers, and the result of a comparison: all ones where it holds. */
typedef int32_t VecInt __attribute__((vector_size(LANES * sizeof(int32_t))));
typedef uint32_t VecUnsigned __attribute__((vector_size(LANES * sizeof(uint32_t))));
typedef int16_t VecShort __attribute__((vector_size(LANES * sizeof(int16_t))));
/* As many lanes, in two registers. */
typedef double VecDouble __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(Vec))));

INLINE Vec vec_all(float value)
{
    return value - (Vec){0};
}

/* 0, 1, 2, ... */
INLINE VecInt vec_lanes(void)
{
    VecInt lanes = {0};
    UNROLL
    for (int i = 0; i < LANES; i++)
        lanes[i] = i;
    return lanes;
}

INLINE Vec vec_from_int(VecInt v)
{
    return __builtin_convertvector(v, Vec);
}

INLINE Vec vec_load(const float *from)
{
    Vec v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void vec_store(float *to, Vec v)
{
    memcpy(to, &v, sizeof v);
}

INLINE Vec vec_select(VecInt mask, Vec yes, Vec no)
{
    return (Vec)((mask & (VecInt)yes) | (~mask & (VecInt)no));
}

/* Lane i is lane pick[i], counting through a and on through b. */
INLINE Vec vec_shuffle(Vec a, Vec b, VecInt pick)
{
#ifdef __clang__
    Vec out = a;
    for (int i = 0; i < LANES; i++)
        out[i] = pick[i] < LANES ? a[pick[i]] : b[pick[i] - LANES];
    return out;
#else
    return __builtin_shuffle(a, b, pick);
#endif
}

/* Bit i is set where lane i is. */
INLINE unsigned vec_bits(VecInt mask)
{
#if defined __AVX512F__
    return _mm512_movepi32_mask((__m512i)mask);
#elif defined X86
    return X86(movemask)((Vec)mask);
#else
    return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8);
#endif
}

INLINE bool vec_any(VecInt mask)
{
    return vec_bits(mask) != 0;
}

/* Writes first + i for each lane i that is set, and returns how many. May write LANES numbers. */
INLINE int vec_list_lanes(VecInt mask, int first, int32_t *into)
{
    const unsigned bits = vec_bits(mask);
#if defined __AVX512F__
    _mm512_storeu_si512(into, _mm512_maskz_compress_epi32(bits, (__m512i)(vec_lanes() + first)));
    return __builtin_popcount(bits);
#else
    static const QuadInt lanes[16] = {{0},    {0},       {1},       {0, 1},      {2},    {0, 2},
                                      {1, 2}, {0, 1, 2}, {3},       {0, 3},      {1, 3}, {0, 1, 3},
                                      {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    static const uint8_t counts[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    int count = 0;
    UNROLL
    for (int i = 0; i < LANES; i += 4) {
        const QuadInt listed = lanes[bits >> i & 15] + (first + i);
        memcpy(into + count, &listed, sizeof listed);
        count += counts[bits >> i & 15];
    }
    return count;
#endif
}

INLINE float vec_sum(Vec v)
{
    UNROLL
    for (int step = LANES / 2; step > 0; step /= 2)
        v += vec_shuffle(v, v, vec_lanes() ^ step);
    return v[0];
}

/* The sum of its quads, as of pixels with their channels side by side. */
INLINE Quad vec_sum_quads(Vec v)
{
#if LANES == 16
    const __m256 half = _mm512_castps512_ps256(v) + _mm512_extractf32x8_ps(v, 1);
    return _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1);
#elif LANES == 8
    return _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);
#else
    return v;
#endif
}

/* a * b + c, fused where the instruction set can. */
INLINE Vec vec_fma(Vec a, Vec b, Vec c)
{
#if defined X86 && defined __FMA__
    return X86(fmadd)(a, b, c);
#elif defined __aarch64__
    return vfmaq_f32(c, a, b);
#else
    return a * b + c;
#endif
}

/* Min and max give b where either is NaN. */
INLINE Vec vec_min(Vec a, Vec b)
{
#ifdef X86
    return X86(min)(a, b);
#else
    return vec_select(a < b, a, b);
#endif
}

INLINE Vec vec_max(Vec a, Vec b)
{
#ifdef X86
    return X86(max)(a, b);
#else
    return vec_select(a > b, a, b);
#endif
}

INLINE Vec vec_clamp(Vec v, float low, float high)
{
    return vec_min(vec_max(v, vec_all(low)), vec_all(high));
}

INLINE Vec vec_abs(Vec v)
{
    return (Vec)((VecInt)v & INT32_MAX);
}

INLINE Vec vec_sqrt(Vec v)
{
#if defined X86
    return X86(sqrt)(v);
#elif defined __aarch64__
    return vsqrtq_f32(v);
#else
    return (Vec){sqrtf(v[0]), sqrtf(v[1]), sqrtf(v[2]), sqrtf(v[3])};
#endif
}

/* 1 / sqrt(v) for finite v > 0, within 3e-7. */
INLINE Vec vec_rsqrt(Vec v)
{
#ifdef X86
#ifdef __AVX512F__
    const Vec guess = _mm512_rsqrt14_ps(v);
#else
    const Vec guess = X86(rsqrt)(v);
#endif
    return guess * vec_fma(v * guess, guess * -0.5f, vec_all(1.5f));
#else
    return 1.0f / vec_sqrt(v);
#endif
}

/* Replaces up to 8 vectors by 2^v, for v < 127: within 4e-6, 0 below -127, and exactly 1 at 0.
 * They advance side by side, as each alone is one long chain of dependent steps. */
INLINE void vec_exp2_each(Vec *v, int count)
{
    Vec part[8], power[8];
#ifdef __AVX512F__
    static const float series[] = {0.013426684f, 0.052242474f, 0.24128021f, 0.69304484f, 1};
    UNROLL
    for (int i = 0; i < count; i++)
        part[i] = _mm512_reduce_ps(v[i], _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
#else
    static const float series[] = {0.0095828531f, 0.055906425f, 0.24024099f, 0.69312419f, 1};
    /* Adding this leaves the nearest whole number, in the low bits. */
    const float rounder = 0x1.8p23f;
    UNROLL
    for (int i = 0; i < count; i++) {
        const Vec bounded = vec_max(v[i], vec_all(-127));
        v[i] = bounded + rounder;
        part[i] = bounded - (v[i] - rounder);
    }
#endif
    UNROLL
    for (int term = 1; term < 5; term++) {
        UNROLL
        for (int i = 0; i < count; i++)
            power[i] =
                vec_fma(term > 1 ? power[i] : vec_all(series[0]), part[i], vec_all(series[term]));
    }
    UNROLL
    for (int i = 0; i < count; i++) {
#ifdef __AVX512F__
        v[i] = _mm512_scalef_ps(power[i], v[i]);
#else
        v[i] = (Vec)((VecUnsigned)power[i] + ((VecUnsigned)v[i] << 23));
#endif
    }
}

INLINE Vec vec_exp2(Vec v)
{
    vec_exp2_each(&v, 1);
    return v;
}
