/* The inner loops as their formulas read, in double precision. */
#include "filters/heal/patch.h"

static HealMoments compare(const Quad *target, const Quad *weights, const Quad *origin,
                           ptrdiff_t stride)
{
    HealMoments moments;
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++) {
        double mean = 0, square = 0;
        for (int y = 0, i = 0; y < HEAL_PATCH; y++)
            for (int x = 0; x < HEAL_PATCH; x++, i++) {
                const double difference = (double)target[i][c] - origin[y * stride + x][c];
                mean += weights[i][c] * difference;
                square += weights[i][c] * difference * difference;
            }
        moments.mean[c] = (float)mean;
        moments.square[c] = (float)square;
    }
    return moments;
}

static void add(Quad *sums, ptrdiff_t sums_stride, const Quad *origin, ptrdiff_t stride,
                const Quad *window, float share, Quad bias)
{
    for (int y = 0, i = 0; y < HEAL_PATCH; y++)
        for (int x = 0; x < HEAL_PATCH; x++, i++)
            for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
                sums[y * sums_stride + x][c] +=
                    (float)((double)share * window[i][c] *
                            ((double)origin[y * stride + x][c] + bias[c]));
}

const HealKernels heal_kernels_reference = {compare, add};
