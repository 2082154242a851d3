/* G = L L^T, in place, for any kind of number. The including file defines:
 *
 *     CHOLESKY_NUMBER          the type
 *     CHOLESKY_AT(n, i, j)     the index of row i and column j <= i in a matrix of n rows
 *     less_product(sum, a, b)  sum - a b
 *     times(a, b)              a b
 *     take_root(pivot, inverse_root)
 *         false if *pivot is not positive. Otherwise sets the second, and replaces the first by
 *         what the diagonal is to hold: the root, or its inverse
 *     over_diagonal(x, entry)  x divided by that root */
#pragma once

#include "base/number.h"
#include "simd/target.h"

/* Returns how many leading columns are positive definite. */
INLINE int factor_in_place(CHOLESKY_NUMBER *matrix, int n)
{
    for (int j = 0; j < n; j++) {
        CHOLESKY_NUMBER pivot = matrix[CHOLESKY_AT(n, j, j)], inverse_root;
        for (int k = 0; k < j; k++)
            pivot = less_product(pivot, matrix[CHOLESKY_AT(n, j, k)], matrix[CHOLESKY_AT(n, j, k)]);
        if (!take_root(&pivot, &inverse_root))
            return j;
        matrix[CHOLESKY_AT(n, j, j)] = pivot;
        /* Two rows at a time hide the latency of the sums; an odd last row is done twice. */
        for (int i = j + 1; i < n; i += 2) {
            const int next = int_min(i + 1, n - 1);
            CHOLESKY_NUMBER a = matrix[CHOLESKY_AT(n, i, j)], b = matrix[CHOLESKY_AT(n, next, j)];
            for (int k = 0; k < j; k++) {
                const CHOLESKY_NUMBER above = matrix[CHOLESKY_AT(n, j, k)];
                a = less_product(a, matrix[CHOLESKY_AT(n, i, k)], above);
                b = less_product(b, matrix[CHOLESKY_AT(n, next, k)], above);
            }
            matrix[CHOLESKY_AT(n, i, j)] = times(a, inverse_root);
            matrix[CHOLESKY_AT(n, next, j)] = times(b, inverse_root);
        }
    }
    return n;
}

/* x <- L^-1 x, for the first `used` rows. */
INLINE void solve_lower(const CHOLESKY_NUMBER *factor, [[maybe_unused]] int n, int used,
                        CHOLESKY_NUMBER *x)
{
    for (int j = 0; j < used; j++) {
        x[j] = over_diagonal(x[j], factor[CHOLESKY_AT(n, j, j)]);
        for (int i = j + 1; i < used; i++)
            x[i] = less_product(x[i], factor[CHOLESKY_AT(n, i, j)], x[j]);
    }
}

/* x <- L^-T x. */
INLINE void solve_upper(const CHOLESKY_NUMBER *factor, [[maybe_unused]] int n, int used,
                        CHOLESKY_NUMBER *x)
{
    for (int j = used - 1; j >= 0; j--) {
        for (int i = j + 1; i < used; i++)
            x[j] = less_product(x[j], factor[CHOLESKY_AT(n, i, j)], x[i]);
        x[j] = over_diagonal(x[j], factor[CHOLESKY_AT(n, j, j)]);
    }
}
