/* G = L L^T for the small systems of a fit. Matrices are stored by columns, n to a column. */
#pragma once

typedef struct {
    /* Replaces the lower triangle by L. Returns how many leading columns are positive definite. */
    int (*factor)(double *matrix, int n);
    /* x <- L^-1 x and x <- L^-T x, for the first `used` rows. */
    void (*forward)(const double *factor, int n, int used, double *x);
    void (*backward)(const double *factor, int n, int used, double *x);
} Cholesky;

extern const Cholesky cholesky_lapack;
/* At these sizes a LAPACK call costs more than its arithmetic. */
extern const Cholesky cholesky_inline;

/* x <- G^-1 x, by both solves of cholesky_inline. */
void cholesky_solve(const double *factor, int n, int used, double *x);
