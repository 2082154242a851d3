/* The inner loops, with the channels of LANES / 4 pixels in a vector. */
#include "filters/heal/patch.h"
#include "simd/vector.h"

#define PIXELS (LANES / REFIT_MAX_CHANNELS)

INLINE Vec load(const Quad *pixels)
{
    return vec_load((const float *)pixels);
}

static HealMoments compare(const Quad *target, const Quad *weights, const Quad *origin,
                           ptrdiff_t stride)
{
    /* Two of each, so that a sum need not wait for the one before. */
    Vec mean[2] = {0}, square[2] = {0};
    UNROLL
    for (int y = 0; y < HEAL_PATCH; y++) {
        UNROLL
        for (int x = 0; x < HEAL_PATCH; x += PIXELS) {
            const int i = y * HEAL_PATCH + x, turn = x / PIXELS % 2;
            const Vec difference = load(target + i) - load(origin + y * stride + x);
            const Vec weighted = load(weights + i) * difference;
            mean[turn] += weighted;
            square[turn] = vec_fma(weighted, difference, square[turn]);
        }
    }
    return (HealMoments){vec_sum_quads(mean[0] + mean[1]), vec_sum_quads(square[0] + square[1])};
}

static void add(Quad *sums, ptrdiff_t sums_stride, const Quad *origin, ptrdiff_t stride,
                const Quad *window, float share, Quad bias)
{
    Quad each[PIXELS];
    for (int i = 0; i < PIXELS; i++)
        each[i] = bias;
    const Vec biases = load(each);
    for (int y = 0; y < HEAL_PATCH; y++) {
        UNROLL
        for (int x = 0; x < HEAL_PATCH; x += PIXELS) {
            Quad *sum = sums + y * sums_stride + x;
            vec_store((float *)sum, vec_fma(load(window + y * HEAL_PATCH + x) * share,
                                            load(origin + y * stride + x) + biases, load(sum)));
        }
    }
}

const HealKernels KERNEL(heal_kernels) = {compare, add};
