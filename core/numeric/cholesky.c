#include "numeric/cholesky.h"

#include <lapacke.h>
#include <math.h>

static int lapack_factor(double *matrix, int n)
{
    const int failed_column = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, matrix, n);
    return failed_column > 0 ? failed_column - 1 : n;
}

static void lapack_forward(const double *factor, int n, int used, double *x)
{
    LAPACKE_dtrtrs_work(LAPACK_COL_MAJOR, 'L', 'N', 'N', used, 1, factor, n, x, n);
}

static void lapack_backward(const double *factor, int n, int used, double *x)
{
    LAPACKE_dtrtrs_work(LAPACK_COL_MAJOR, 'L', 'T', 'N', used, 1, factor, n, x, n);
}

const Cholesky cholesky_lapack = {lapack_factor, lapack_forward, lapack_backward};

static int inline_factor(double *matrix, int n)
{
    for (int j = 0; j < n; j++) {
        double *column = matrix + j * n;
        if (!(column[j] > 0))
            return j;
        const double inverse_root = 1 / sqrt(column[j]);
        for (int i = j; i < n; i++)
            column[i] *= inverse_root;
        for (int k = j + 1; k < n; k++)
            for (int i = k; i < n; i++)
                matrix[k * n + i] -= column[k] * column[i];
    }
    return n;
}

static void inline_forward(const double *factor, int n, int used, double *x)
{
    for (int j = 0; j < used; j++) {
        x[j] /= factor[j * n + j];
        for (int i = j + 1; i < used; i++)
            x[i] -= factor[j * n + i] * x[j];
    }
}

static void inline_backward(const double *factor, int n, int used, double *x)
{
    for (int j = used - 1; j >= 0; j--) {
        for (int i = j + 1; i < used; i++)
            x[j] -= factor[j * n + i] * x[i];
        x[j] /= factor[j * n + j];
    }
}

const Cholesky cholesky_inline = {inline_factor, inline_forward, inline_backward};
