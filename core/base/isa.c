#include "base/isa.h"

#include <stdlib.h>
#include <string.h>

static const char *const NAMES[] = {
    [ISA_REFERENCE] = "reference",
#if defined __x86_64__
    [ISA_BASE] = "sse2",
#elif defined __aarch64__
    [ISA_BASE] = "neon",
#else
    [ISA_BASE] = "generic",
#endif
    [ISA_AVX2] = "avx2",
    [ISA_AVX512] = "avx512",
};

static Isa widest(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                       __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")
                   ? ISA_AVX512
                   : ISA_AVX2;
#endif
    return ISA_BASE;
}

const char *isa_choose(Isa *isa)
{
    *isa = widest();
    const char *forced = getenv("REFIT_ISA");
    if (!forced || !*forced)
        return NULL;
    for (int i = 0; i <= (int)*isa; i++) {
        if (strcmp(forced, NAMES[i]) == 0) {
            *isa = (Isa)i;
            return NULL;
        }
    }
    return forced;
}
