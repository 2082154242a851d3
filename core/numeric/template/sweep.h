/* The sweep operator (Beaton 1964), which on all pivots replaces a symmetric positive definite
 * matrix by minus its inverse. Sweeping on pivot k, with d = a(k, k):
 *     a(i, j) -= a(i, k) a(k, j) / d,   a(i, k) = a(k, i) /= d,   a(k, k) = -1 / d.
 * A large matrix fills the lanes with its rows; of small ones, each lane has its own. */
#pragma once

#include "numeric/template/matrix.h"

#define SWEEP_PIVOTS 4
#define SWEEP_MOST_IN_LANES 16

INLINE Vec sweep_without(VecInt columns, Vec row)
{
    return (Vec)((VecInt)row & ~columns);
}

/* The steps for SWEEP_PIVOTS pivots, from `first` on. The matrix stays
 * symmetric, so a pivot's row can stand for its column. The pivots' own rows go first, and
 * the others then take all steps in one visit. */
INLINE void sweep_pivots(int n, float *matrix, int first)
{
    _Alignas(64) float pivot_row[SWEEP_PIVOTS][MATRIX_LARGEST];
    Vec own[SWEEP_PIVOTS][MATRIX_MOST_PARTS], step[SWEEP_PIVOTS][MATRIX_MOST_PARTS];
    const int parts = n / LANES;
    UNROLL
    for (int k = 0; k < SWEEP_PIVOTS; k++) {
        UNROLL
        for (int part = 0; part < parts; part++)
            own[k][part] = vec_load(matrix + (first + k) * n + part * LANES);
    }
    UNROLL
    for (int k = 0; k < SWEEP_PIVOTS; k++) {
        UNROLL
        for (int part = 0; part < parts; part++)
            vec_store(pivot_row[k] + part * LANES, own[k][part]);
        const float scale = 1 / pivot_row[k][first + k];
        UNROLL
        for (int part = 0; part < parts; part++) {
            const VecInt column = vec_lanes() + (part * LANES - first);
            const Vec scaled = vec_select(column == k, vec_all(scale), own[k][part] * -scale);
            UNROLL
            for (int j = 0; j < SWEEP_PIVOTS; j++)
                own[j][part] = j == k ? -scaled
                                      : vec_fma(vec_all(pivot_row[k][first + j]), scaled,
                                                sweep_without(column == k, own[j][part]));
            step[k][part] = sweep_without((column > k) & (column < SWEEP_PIVOTS), scaled);
        }
    }
    const int together = LANES == MAX_LANES ? parts : 2;
    UNROLL
    for (int left = 0; left < parts; left += together)
        for (int i = 0; i < n; i++) {
            UNROLL
            for (int part = left; part < left + together; part++) {
                const VecInt column = vec_lanes() + (part * LANES - first);
                Vec row = sweep_without((column >= 0) & (column < SWEEP_PIVOTS),
                                        vec_load(matrix + i * n + part * LANES));
                UNROLL
                for (int k = 0; k < SWEEP_PIVOTS; k++)
                    row = vec_fma(vec_all(pivot_row[k][i]), step[k][part], row);
                vec_store(matrix + i * n + part * LANES, row);
            }
        }
    UNROLL
    for (int k = 0; k < SWEEP_PIVOTS; k++) {
        UNROLL
        for (int part = 0; part < parts; part++)
            vec_store(matrix + (first + k) * n + part * LANES, own[k][part]);
    }
}

/* For a matrix as in matrix.h. */
INLINE void sweep_rows(int n, float *matrix)
{
    for (int first = 0; first < n; first += SWEEP_PIVOTS)
        sweep_pivots(n, matrix, first);
}

/* For packed rows of n vectors. Reads only the lower half. */
INLINE void sweep_lanes(int n, Vec *matrix)
{
    for (int pivot = 0; pivot < n; pivot++) {
        const Vec inverse = 1 / matrix[pivot * n + pivot];
        Vec column[SWEEP_MOST_IN_LANES];
        for (int a = 0; a < n; a++)
            column[a] = matrix[a > pivot ? a * n + pivot : pivot * n + a];
        UNROLL
        for (int a = 0; a < n; a++) {
            const Vec factor = column[a] * -inverse;
            UNROLL
            for (int b = 0; b <= a; b++)
                matrix[a * n + b] = vec_fma(factor, column[b], matrix[a * n + b]);
        }
        for (int a = 0; a < n; a++)
            matrix[a > pivot ? a * n + pivot : pivot * n + a] = column[a] * inverse;
        matrix[pivot * n + pivot] = -inverse;
    }
    for (int a = 0; a < n; a++)
        for (int b = 0; b < a; b++)
            matrix[b * n + a] = matrix[a * n + b];
}
