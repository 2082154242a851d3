/* Weights that underflow pass through denormal numbers, which can be a hundred times slower. */
#pragma once

#include <stdint.h>

typedef uint64_t FloatMode;

#if defined __x86_64__
#define DENORMALS_FLUSH_BITS 0x8040u /* flush to zero, denormals are zero */

static inline FloatMode denormals_mode(void)
{
    return __builtin_ia32_stmxcsr();
}

static inline void denormals_restore(FloatMode mode)
{
    __builtin_ia32_ldmxcsr((unsigned)mode);
}
#elif defined __aarch64__
#define DENORMALS_FLUSH_BITS (1u << 24)

static inline FloatMode denormals_mode(void)
{
    FloatMode mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}

static inline void denormals_restore(FloatMode mode)
{
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
}
#else
#define DENORMALS_FLUSH_BITS 0u

static inline FloatMode denormals_mode(void)
{
    return 0;
}

static inline void denormals_restore(FloatMode mode)
{
    (void)mode;
}
#endif

/* Both return the mode to restore. */
static inline FloatMode denormals_flush(void)
{
    const FloatMode mode = denormals_mode();
    denormals_restore(mode | DENORMALS_FLUSH_BITS);
    return mode;
}

static inline FloatMode denormals_keep(void)
{
    const FloatMode mode = denormals_mode();
    denormals_restore(mode & ~(FloatMode)DENORMALS_FLUSH_BITS);
    return mode;
}
