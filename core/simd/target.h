/* What the instruction set of this compilation offers. */
#pragma once

#if defined __AVX512F__
#include <immintrin.h>
#define LANES 16
#define X86(name) _mm512_##name##_ps
#elif defined __AVX2__
#include <immintrin.h>
#define LANES 8
#define X86(name) _mm256_##name##_ps
#elif defined __x86_64__
#include <emmintrin.h>
#define LANES 4
#define X86(name) _mm_##name##_ps
#elif defined __aarch64__
#include <arm_neon.h>
#define LANES 4
#else
#define LANES 4
#endif

#if defined __x86_64__ && !defined __AVX512F__
#define REGISTERS 16
#else
#define REGISTERS 32
#endif

/* Makes a template of a function: constant arguments become constants inside it. With a
 * sanitizer's checks in every copy, one file would take minutes to compile. */
#ifdef KERNEL_COMPACT
#define INLINE static inline
#define UNROLL
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 48")
#endif
#define NOINLINE static __attribute__((noinline))
