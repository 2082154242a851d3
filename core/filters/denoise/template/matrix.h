/* Square matrices of the size of a patch, and lists of patches: packed, aligned rows of n floats.
 */
#pragma once

#include "filters/denoise/group.h"
#include "simd/vector.h"

/* Rows of a product that are summed at once: enough to hide the latency of a multiply-add. */
#define MATRIX_ROWS (REGISTERS / 4)
#define MATRIX_PIVOTS 4
#define MATRIX_MOST_PARTS (GROUP_LARGEST_AREA / LANES)

/* A matrix by its steps from row to row and from column to column. */
typedef struct {
    const float *first;
    int down, along;
} MatrixView;

/* out = left * right, where left has `rows` by `terms`. Rounds the rows up to MATRIX_ROWS. */
INLINE void matrix_multiply(int n, MatrixView left, const float *right, int rows, int terms,
                            float *out)
{
    const int parts = LANES == MAX_LANES ? n / LANES : 2;
    for (int row = 0; row < rows; row += MATRIX_ROWS)
        for (int x = 0; x < n; x += parts * LANES) {
            Vec sum[MATRIX_ROWS][3] = {0};
            for (int i = 0; i < terms; i++) {
                UNROLL
                for (int r = 0; r < MATRIX_ROWS; r++) {
                    const Vec factor = vec_all(left.first[(row + r) * left.down + i * left.along]);
                    UNROLL
                    for (int part = 0; part < parts; part++)
                        sum[r][part] = vec_fma(factor, vec_load(right + i * n + x + part * LANES),
                                               sum[r][part]);
                }
            }
            UNROLL
            for (int r = 0; r < MATRIX_ROWS; r++) {
                UNROLL
                for (int part = 0; part < parts; part++)
                    vec_store(out + (row + r) * n + x + part * LANES, sum[r][part]);
            }
        }
}

INLINE Vec matrix_without(VecInt columns, Vec row)
{
    return (Vec)((VecInt)row & ~columns);
}

/* Some steps of the sweep operator, which after all pivots leaves minus the inverse. The matrix
 * stays symmetric, so a pivot's row can stand for its column. The pivots' own rows go first, and
 * the others then take all steps in one visit. */
INLINE void matrix_sweep(int n, float *matrix, int first)
{
    _Alignas(64) float pivot_row[MATRIX_PIVOTS][GROUP_LARGEST_AREA];
    Vec own[MATRIX_PIVOTS][MATRIX_MOST_PARTS], step[MATRIX_PIVOTS][MATRIX_MOST_PARTS];
    const int parts = n / LANES;
    UNROLL
    for (int k = 0; k < MATRIX_PIVOTS; k++) {
        UNROLL
        for (int part = 0; part < parts; part++)
            own[k][part] = vec_load(matrix + (first + k) * n + part * LANES);
    }
    UNROLL
    for (int k = 0; k < MATRIX_PIVOTS; k++) {
        UNROLL
        for (int part = 0; part < parts; part++)
            vec_store(pivot_row[k] + part * LANES, own[k][part]);
        const float scale = 1 / pivot_row[k][first + k];
        UNROLL
        for (int part = 0; part < parts; part++) {
            const VecInt column = vec_lanes() + (part * LANES - first);
            const Vec scaled = vec_select(column == k, vec_all(scale), own[k][part] * -scale);
            UNROLL
            for (int j = 0; j < MATRIX_PIVOTS; j++)
                own[j][part] = j == k ? -scaled
                                      : vec_fma(vec_all(pivot_row[k][first + j]), scaled,
                                                matrix_without(column == k, own[j][part]));
            step[k][part] = matrix_without((column > k) & (column < MATRIX_PIVOTS), scaled);
        }
    }
    const int together = LANES == MAX_LANES ? parts : 2;
    UNROLL
    for (int left = 0; left < parts; left += together)
        for (int i = 0; i < n; i++) {
            UNROLL
            for (int part = left; part < left + together; part++) {
                const VecInt column = vec_lanes() + (part * LANES - first);
                Vec row = matrix_without((column >= 0) & (column < MATRIX_PIVOTS),
                                         vec_load(matrix + i * n + part * LANES));
                UNROLL
                for (int k = 0; k < MATRIX_PIVOTS; k++)
                    row = vec_fma(vec_all(pivot_row[k][i]), step[k][part], row);
                vec_store(matrix + i * n + part * LANES, row);
            }
        }
    UNROLL
    for (int k = 0; k < MATRIX_PIVOTS; k++) {
        UNROLL
        for (int part = 0; part < parts; part++)
            vec_store(matrix + (first + k) * n + part * LANES, own[k][part]);
    }
}
