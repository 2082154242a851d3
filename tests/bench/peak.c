/* As many fused multiply-adds as one core can do, for speed.py to hold the kernels against. */
#include "simd/vector.h"

/* Enough independent sums to hide the latency of two units, and few enough for 16 registers. */
enum {
    CHAINS = 12
};

/* Returns the floating-point operations done. */
double peak_run(long rounds);

double peak_run(long rounds)
{
    static volatile float opaque = 0.5f;
    const Vec half = vec_all(opaque);
    Vec sums[CHAINS];
    UNROLL
    for (int i = 0; i < CHAINS; i++)
        sums[i] = vec_all(opaque);
    for (long n = 0; n < rounds; n++) {
        UNROLL
        for (int i = 0; i < CHAINS; i++)
            sums[i] = vec_fma(sums[i], half, half);
    }
    UNROLL
    for (int i = 0; i < CHAINS; i++)
        opaque = sums[i][0] / 2;
    return 2.0 * LANES * CHAINS * (double)rounds;
}
