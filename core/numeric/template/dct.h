/* The transform of numeric/dct.h along a line, with one line in each lane. A cosine of even
 * frequency is the same in the two halves of a line and one of odd frequency is opposite, which
 * saves half the products.
 *
 * The including file defines the vector type DCT_LANES, and DCT_FMA(a, b, c) for a * b + c. `side`
 * is a multiple of DCT_CHAINS, and `basis` is from dct_half_basis. A line of just DCT_CHAINS values
 * may be transformed in place. */
#pragma once

#include <stddef.h>

#include "numeric/dct.h"
#include "simd/target.h"

/* Sums that advance side by side. */
#define DCT_CHAINS 8

INLINE DCT_LANES dct_add_product(DCT_LANES sum, DCT_LANES value, float cosine)
{
    return DCT_FMA(value, cosine - (DCT_LANES){0}, sum);
}

INLINE void dct_forward(int side, const float *basis, const DCT_LANES *from, ptrdiff_t from_step,
                        DCT_LANES *to, ptrdiff_t to_step)
{
    const DCT_LANES *last = from + (side - 1) * from_step;
    for (int first = 0; first < side; first += DCT_CHAINS) {
        DCT_LANES sum[DCT_CHAINS];
        UNROLL
        for (int k = 0; k < DCT_CHAINS; k++)
            sum[k] = (k % 2 ? *from - *last : *from + *last) * basis[first + k];
        for (int i = 1; i < side / 2; i++) {
            const DCT_LANES a = from[i * from_step], b = last[-i * from_step];
            UNROLL
            for (int k = 0; k < DCT_CHAINS; k++)
                sum[k] =
                    dct_add_product(sum[k], k % 2 ? a - b : a + b, basis[i * side + first + k]);
        }
        UNROLL
        for (int k = 0; k < DCT_CHAINS; k++)
            to[(first + k) * to_step] = sum[k];
    }
}

INLINE void dct_backward(int side, const float *basis, const DCT_LANES *from, DCT_LANES *to,
                         ptrdiff_t to_step)
{
    for (int first = 0; first < side / 2; first += DCT_CHAINS / 2) {
        /* The even and the odd frequencies, at four places. */
        DCT_LANES sum[DCT_CHAINS] = {0};
        for (int k = 0; k < side; k += 2) {
            UNROLL
            for (int i = 0; i < DCT_CHAINS; i++)
                sum[i] = dct_add_product(sum[i], from[k + i % 2],
                                         basis[(first + i / 2) * side + k + i % 2]);
        }
        UNROLL
        for (int i = 0; i < DCT_CHAINS / 2; i++) {
            to[(first + i) * to_step] = sum[2 * i] + sum[2 * i + 1];
            to[(side - 1 - first - i) * to_step] = sum[2 * i] - sum[2 * i + 1];
        }
    }
}
