#include "points/rbf-system.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "base/rect.h"

/* Columns factored between two polls. */
#define PANEL 16
#define LAPACK_WORK(size) ((size_t)((size) + REFIT_MAX_CHANNELS) * PANEL + 8192)
/* Rounding may disturb the interpolant by this share of the range of the values. */
#define TOLERATED_NOISE 1e-6

static void monomials(const Fit *polynomial, Point at, double *p, int stride)
{
    p[0] = 1;
    for (int j = 1; j < polynomial->terms; j++)
        p[j * stride] = p[polynomial->term[j].parent * stride] * at.x[polynomial->term[j].axis];
}

static double dot(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Gram-Schmidt finds the terms that the knots determine. */
static void choose_terms(const RbfBasis *basis, const RbfFunction *function, double *columns,
                         bool *kept)
{
    const int n = function->count;
    for (int i = 0; i < n; i++)
        monomials(&basis->polynomial, function->placed[i], columns + i, n);
    for (int j = 0; j < basis->polynomial.terms; j++) {
        double *column = columns + j * n;
        for (int k = 0; k < j; k++) {
            const double *earlier = columns + k * n;
            const double share = kept[k] ? dot(column, earlier, n) / dot(earlier, earlier, n) : 0;
            for (int i = 0; i < n; i++)
                column[i] -= share * earlier[i];
        }
        kept[j] = dot(column, column, n) > n * RBF_LEAST_TERM * RBF_LEAST_TERM;
    }
}

/* H of eq. 5 with A divided by its largest entry, which is returned; then the right sides. A term
 * that is left out gets the equation tau = 0. */
static double write_system(const RbfBasis *basis, const RbfFunction *function,
                           const PointKnots *knots, double ridge, double *h)
{
    const int n = function->count, terms = basis->polynomial.terms, size = n + terms;
    bool kept[FIT_MAX_TERMS];
    choose_terms(basis, function, h, kept);
    memset(h, 0, sizeof *h * size * (size + knots->channels));

    double largest = DBL_MIN;
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++) {
            const double distance = sqrt(point_distance2(function->placed[i], function->placed[j]));
            h[j * size + i] = rbf_phi(basis->kernel, function->frame.sharpness * distance) +
                              (i == j ? basis->smoothing : 0);
            largest = double_max(largest, fabs(h[j * size + i]));
        }
    for (int j = 0; j < n; j++) {
        for (int i = j; i < n; i++)
            h[i * size + j] = h[j * size + i] = h[j * size + i] / largest + (i == j ? ridge : 0);
        double p[FIT_MAX_TERMS];
        monomials(&basis->polynomial, function->placed[j], p, 1);
        for (int t = 0; t < terms; t++)
            h[(n + t) * size + j] = h[j * size + n + t] = kept[t] ? p[t] : 0;
        for (int c = 0; c < knots->channels; c++)
            h[(size + c) * size + j] = knots->values[j].v[c] - knots->values[0].v[c];
    }
    for (int t = 0; t < terms; t++)
        h[(n + t) * (size + 1)] = !kept[t];
    return largest;
}

/* Householder QR in panels, which unlike one call of dgesv can be cancelled. */
static bool solve_in_place(Job *job, double *h, int size, int channels, double *work)
{
    for (int k = 0; k < size; k += PANEL) {
        if (job_poll(job) != REFIT_OK)
            return false;
        const int width = int_min(PANEL, size - k);
        double reflectors[PANEL], *panel = h + k * size + k;
        LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, size - k, width, panel, size, reflectors, work,
                            LAPACK_WORK(size));
        LAPACKE_dormqr_work(LAPACK_COL_MAJOR, 'L', 'T', size - k, size + channels - k - width,
                            width, panel, size, reflectors, panel + width * size, size, work,
                            LAPACK_WORK(size));
    }
    return LAPACKE_dtrtrs_work(LAPACK_COL_MAJOR, 'U', 'N', 'N', size, channels, h, size,
                               h + size * size, size) == 0;
}

/* Huge coefficients that cancel are the mark of an ill-conditioned system. */
static bool is_noise(const double *solution, int size, int channels, double range)
{
    double sum = 0;
    for (int i = 0; i < size * channels; i++)
        sum += fabs(solution[i]);
    return !(DBL_EPSILON * sum / channels <= TOLERATED_NOISE * range);
}

size_t rbf_function_size(const RbfBasis *basis, int count)
{
    return count * sizeof(Point) + (count + basis->polynomial.terms) * sizeof(PointValues);
}

size_t rbf_solve_size(const RbfBasis *basis, int count)
{
    const size_t size = count + basis->polynomial.terms;
    return (size * (size + REFIT_MAX_CHANNELS) + LAPACK_WORK(size)) * sizeof(double);
}

RefitStatus rbf_solve(Job *job, const RbfBasis *basis, const PointKnots *knots, double ridge,
                      void *storage, void *scratch, RbfFunction *function)
{
    const int n = (int)knots->count, size = n + basis->polynomial.terms;
    Point *placed = storage;
    *function =
        (RbfFunction){rbf_frame(basis, knots->points, n), n, placed, (PointValues *)(placed + n)};
    for (int i = 0; i < n; i++)
        placed[i] = rbf_place(&function->frame, knots->points[i]);

    double *h = scratch, *solution = h + size * size, largest;
    for (;; ridge = double_max(100 * ridge, 1e-13)) {
        largest = write_system(basis, function, knots, ridge, h);
        if (solve_in_place(job, h, size, knots->channels, solution + size * REFIT_MAX_CHANNELS) &&
            !is_noise(solution, size, knots->channels, knots_range(knots)))
            break;
        TRY(job_poll(job));
        if (ridge > 1)
            return job_fail(job, REFIT_ERROR_DATA,
                            "the RBF system cannot be solved; choose a width near the spacing of "
                            "the knots");
    }
    memset(function->coefficients, 0, size * sizeof(PointValues));
    for (int i = 0; i < size; i++)
        for (int c = 0; c < knots->channels; c++)
            function->coefficients[i].v[c] = solution[c * size + i] / (i < n ? largest : 1);
    values_add(&function->coefficients[n], 1, &knots->values[0]);
    return REFIT_OK;
}

PointValues rbf_trend(const RbfBasis *basis, const RbfFunction *function, Point at, int axis)
{
    const Fit *polynomial = &basis->polynomial;
    const Point placed = rbf_place(&function->frame, at);
    double p[FIT_MAX_TERMS], slope[FIT_MAX_TERMS] = {0};
    monomials(polynomial, placed, p, 1);
    for (int t = 1; t < polynomial->terms && axis != RBF_VALUE; t++) {
        const int parent = polynomial->term[t].parent, own = polynomial->term[t].axis;
        slope[t] =
            slope[parent] * placed.x[own] + (own == axis ? p[parent] * function->frame.scale : 0);
    }
    PointValues sum = {0};
    for (int t = 0; t < polynomial->terms; t++)
        values_add(&sum, axis == RBF_VALUE ? p[t] : slope[t],
                   &function->coefficients[function->count + t]);
    return sum;
}

PointValues rbf_value(const RbfBasis *basis, const RbfFunction *function, Point at, int axis)
{
    const RbfFrame *frame = &function->frame;
    const Point placed = rbf_place(frame, at);
    PointValues sum = rbf_trend(basis, function, at, axis);
    for (int i = 0; i < function->count; i++) {
        const Point offset = point_minus(placed, function->placed[i]);
        const double r = frame->sharpness * sqrt(point_dot(offset, offset));
        const double phi = axis == RBF_VALUE ? rbf_phi(basis->kernel, r)
                                             : rbf_phi_slope(basis->kernel, r) * frame->sharpness *
                                                   frame->sharpness * frame->scale * offset.x[axis];
        values_add(&sum, phi, &function->coefficients[i]);
    }
    return sum;
}
