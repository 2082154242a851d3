/* Small matrices of floats, with each row across the lanes of whole vectors: packed, aligned rows
 * of n floats. n is a constant, and a multiple of MAX_LANES. */
#pragma once

#include "simd/vector.h"

#define MATRIX_LARGEST 48
/* Rows of a product that are summed at once: enough to hide the latency of a multiply-add. */
#define MATRIX_ROWS (REGISTERS / 4)

#define MATRIX_MOST_PARTS (MATRIX_LARGEST / LANES)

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
