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

#define CHOLESKY_NUMBER double
#define CHOLESKY_AT(n, i, j) ((j) * (n) + (i))

static inline double less_product(double sum, double a, double b)
{
    return sum - a * b;
}

static inline double times(double a, double b)
{
    return a * b;
}

static inline bool take_root(double *pivot, double *inverse_root)
{
    if (!(*pivot > 0))
        return false;
    *inverse_root = 1 / sqrt(*pivot);
    *pivot *= *inverse_root;
    return true;
}

#define over_diagonal(x, entry) ((x) / (entry))

#include "numeric/template/cholesky.h"

const Cholesky cholesky_inline = {factor_in_place, solve_lower, solve_upper};

void cholesky_solve(const double *factor, int n, int used, double *x)
{
    solve_lower(factor, n, used, x);
    solve_upper(factor, n, used, x);
}
