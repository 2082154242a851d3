/* RBF interpolation with one point in each lane.
 *
 * Sarra's eq. 5 needs pivoting, which lanes cannot share. But A is positive definite on the weights
 * that annihilate polynomials. So with an orthonormal basis Q of the polynomials on the knots, and
 * N = I - Q Q^T, the weights of the knots' values at a point are w = Q t + z, where t makes them
 * reproduce polynomials, a holds the kernels at the point, and
 *
 *     (N A N + s Q Q^T) z = N (a - A Q t)
 *
 * is positive definite for any s > 0. The weights are linear in a and t, so the derivatives of
 * those give the weights of the derivative. */
#include "points/rbf-kernel.h"

#include "base/rect.h"
#include "points/rbf-wide.h"

/* The point follows its n knots as row n: of `placed`, of A (as a) and of Q (as t). */
typedef struct {
    int n, terms, axis;
    Wide sharpness2, scale;
    WidePoint *placed;
    Wide *a;     /* lower triangle, row by row */
    Wide *q, *g; /* by columns of n + 1; G is A Q at first */
    Wide *w;
} RbfLanes;

static inline size_t triangle(int row)
{
    return (size_t)row * (row + 1) / 2;
}

INLINE Wide dot(const Wide *a, const Wide *b, int count)
{
    Wide even = {0}, odd = {0};
    int i = 0;
    for (; i + 1 < count; i += 2) {
        even += a[i] * b[i];
        odd += a[i + 1] * b[i + 1];
    }
    return even + (i < count ? odd + a[i] * b[i] : odd);
}

/* to += factor * from */
INLINE void add(Wide *to, Wide factor, const Wide *from, int count)
{
    for (int i = 0; i < count; i++)
        to[i] += factor * from[i];
}

INLINE void set_lane(WidePoint *to, int lane, Point point)
{
    for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++)
        to->x[d][lane] = point.x[d];
}

static void load_lane(RbfLanes *s, int lane, const RbfBasis *basis, const PointKnots *knots,
                      const TreeNeighbour *near, Point at)
{
    Point points[REFIT_MAX_NEIGHBOURS + 1];
    for (int i = 0; i < s->n; i++)
        points[i] = knots->points[near[i].knot];
    points[s->n] = at;
    const RbfFrame frame = rbf_frame(basis, points, s->n);
    for (int i = 0; i <= s->n; i++)
        set_lane(&s->placed[i], lane, rbf_place(&frame, points[i]));
    s->sharpness2[lane] = frame.sharpness * frame.sharpness;
    s->scale[lane] = frame.scale;
}

/* Returns the largest entry of A. */
static Wide write_kernels(const RbfLanes *s, const RbfBasis *basis)
{
    const Wide diagonal = wide_all(rbf_phi(basis->kernel, 0) + basis->smoothing);
    Wide largest = wide_max(wide_abs(diagonal), wide_all(1e-200));
    for (int i = 1; i <= s->n; i++) {
        Wide *row = s->a + triangle(i);
        for (int j = 0; j < i; j++)
            row[j] = rbf_wide_phi(basis->kernel,
                                  s->sharpness2 * wide_distance2(&s->placed[i], &s->placed[j]));
        for (int j = 0; j < i && i < s->n; j++)
            largest = wide_max(wide_abs(row[j]), largest);
    }
    for (int i = 0; i < s->n; i++)
        s->a[triangle(i) + i] = diagonal + RBF_RIDGE * largest;
    return largest;
}

static void write_monomials(const RbfLanes *s, const Fit *polynomial)
{
    const int rows = s->n + 1;
    for (int i = 0; i < rows; i++) {
        s->q[i] = wide_all(1);
        for (int j = 1; j < s->terms; j++)
            s->q[j * rows + i] = s->q[polynomial->term[j].parent * rows + i] *
                                 s->placed[i].x[polynomial->term[j].axis];
    }
}

/* Replaces the point's kernels and monomials by their derivatives. */
static void differentiate_point(const RbfLanes *s, const RbfBasis *basis)
{
    const int n = s->n, rows = n + 1;
    const WidePoint *at = &s->placed[n];
    for (int j = 0; j < n; j++)
        s->a[triangle(n) + j] =
            s->scale * rbf_wide_along(basis->kernel, s->sharpness2, at, &s->placed[j], s->axis);
    Wide slope[FIT_MAX_TERMS] = {0};
    for (int j = 1; j < s->terms; j++) {
        const int parent = basis->polynomial.term[j].parent, own = basis->polynomial.term[j].axis;
        slope[j] = slope[parent] * at->x[own];
        if (own == s->axis)
            slope[j] += s->scale * s->q[parent * rows + n];
    }
    for (int j = 0; j < s->terms; j++)
        s->q[j * rows + n] = slope[j];
}

/* Gram-Schmidt. A term that the knots do not determine becomes a column of zeros. */
static void orthonormalise(const RbfLanes *s)
{
    const int n = s->n, rows = n + 1;
    const Wide least = wide_all(n * RBF_LEAST_TERM * RBF_LEAST_TERM);
    for (int j = 0; j < s->terms; j++) {
        Wide *column = s->q + j * rows;
        /* Twice, as once leaves nearly dependent terms far from orthogonal. */
        for (int pass = 0; pass < 2; pass++)
            for (int k = 0; k < j; k++)
                add(column, -dot(column, s->q + k * rows, n), s->q + k * rows, rows);
        const Wide square = dot(column, column, n);
        const Wide scale = wide_if_above(square, least, 1 / wide_sqrt(wide_max(square, least)));
        for (int i = 0; i < rows; i++)
            column[i] *= scale;
    }
}

/* G = A Q, and the right side N (a - A Q t) in place of a. */
static void write_right_side(const RbfLanes *s)
{
    const int n = s->n, rows = n + 1;
    Wide *right = s->a + triangle(n);
    for (int j = 0; j < s->terms; j++) {
        const Wide *q = s->q + j * rows;
        Wide *g = s->g + j * rows;
        for (int i = 0; i < n; i++) {
            g[i] = dot(s->a + triangle(i), q, i + 1);
            add(g, q[i], s->a + triangle(i), i);
        }
        add(right, -q[n], g, n);
    }
    for (int j = 0; j < s->terms; j++)
        add(right, -dot(right, s->q + j * rows, n), s->q + j * rows, n);
}

/* N A N + s Q Q^T = A - Q G^T - G Q^T, with G = A Q - Q (Q^T A Q + s I) / 2. */
static void project(const RbfLanes *s, Wide largest)
{
    const int n = s->n, rows = n + 1;
    for (int j = 0; j < s->terms; j++) {
        const Wide *q = s->q + j * rows;
        Wide *g = s->g + j * rows;
        for (int k = 0; k < s->terms; k++) {
            const Wide entry = dot(s->q + k * rows, g, n);
            add(g, -0.5 * (k == j ? entry + largest : entry), s->q + k * rows, n);
        }
        for (int i = 0; i < n; i++) {
            Wide *row = s->a + triangle(i);
            const Wide qi = q[i], gi = g[i];
            for (int k = 0; k <= i; k++)
                row[k] -= qi * g[k] + gi * q[k];
        }
    }
}

/* Cholesky's factor, with its diagonal inverted; the last row becomes L^-1 times the right side.
 * numeric/template/cholesky.h would round otherwise, and move the results of Fill. */
static void factor(const RbfLanes *s, Wide largest)
{
    for (int j = 0; j < s->n; j++) {
        Wide *top = s->a + triangle(j);
        const Wide pivot = wide_max(top[j] - dot(top, top, j), 0.5 * RBF_RIDGE * largest);
        const Wide inverse = top[j] = 1 / wide_sqrt(pivot);
        int i = j + 1;
        for (; i + 3 <= s->n; i += 4) { /* four rows share each load of the top one */
            Wide *row[4], sum[4];
            UNROLL
            for (int r = 0; r < 4; r++) {
                row[r] = s->a + triangle(i + r);
                sum[r] = row[r][j];
            }
            for (int k = 0; k < j; k++) {
                UNROLL
                for (int r = 0; r < 4; r++)
                    sum[r] -= row[r][k] * top[k];
            }
            UNROLL
            for (int r = 0; r < 4; r++)
                row[r][j] = sum[r] * inverse;
        }
        for (; i <= s->n; i++) {
            Wide *row = s->a + triangle(i);
            row[j] = (row[j] - dot(row, top, j)) * inverse;
        }
    }
}

static void solve_weights(const RbfLanes *s, const RbfBasis *basis)
{
    const int n = s->n, rows = n + 1;
    const Wide largest = write_kernels(s, basis);
    write_monomials(s, &basis->polynomial);
    if (s->axis != RBF_VALUE)
        differentiate_point(s, basis);
    orthonormalise(s);
    write_right_side(s);
    project(s, largest);
    factor(s, largest);
    for (int i = n - 1; i >= 0; i--) {
        s->w[i] *= s->a[triangle(i) + i];
        add(s->w, -s->w[i], s->a + triangle(i), i);
    }
    /* Adds Q t, and takes out what rounding has left of Q in z. */
    for (int j = 0; j < s->terms; j++) {
        const Wide *q = s->q + j * rows;
        add(s->w, q[n] - dot(s->w, q, n), q, n);
    }
}

static size_t local_size(const RbfBasis *basis, int neighbours)
{
    const int rows = neighbours + 1;
    return (triangle(rows) + 2 * rows * basis->polynomial.terms) * sizeof(Wide) +
           rows * sizeof(WidePoint);
}

static void local(const RbfBasis *basis, const PointKnots *knots, const TreeNeighbour *near,
                  int neighbours, const Point *at, int count, int axis, PointValues *values,
                  void *scratch)
{
    const int n = neighbours, terms = basis->polynomial.terms;
    RbfLanes s = {.n = n, .terms = terms, .axis = axis, .a = scratch};
    s.w = s.a + triangle(n);
    s.q = s.a + triangle(n + 1);
    s.g = s.q + terms * (n + 1);
    s.placed = (WidePoint *)(s.g + terms * (n + 1));

    for (int first = 0; first < count; first += WIDE_LANES) {
        for (int lane = 0; lane < WIDE_LANES; lane++) {
            const int i = int_min(first + lane, count - 1);
            load_lane(&s, lane, basis, knots, near + i * n, at[i]);
        }
        solve_weights(&s, basis);
        for (int i = first; i < int_min(first + WIDE_LANES, count); i++) {
            const PointValues *base = &knots->values[near[i * n].knot];
            PointValues sum = axis == RBF_VALUE ? *base : (PointValues){0};
            for (int k = 1; k < n; k++) {
                const PointValues step = values_minus(knots->values[near[i * n + k].knot], base);
                values_add(&sum, s.w[k][i - first], &step);
            }
            values[i] = sum;
        }
    }
}

static void global(const RbfBasis *basis, const RbfFunction *function, const Point *at, int count,
                   int axis, PointValues *values)
{
    const double sharpness2 = function->frame.sharpness * function->frame.sharpness;
    for (int first = 0; first < count; first += WIDE_LANES) {
        WidePoint placed = {0};
        for (int i = first; i < int_min(first + WIDE_LANES, count); i++)
            set_lane(&placed, i - first, rbf_place(&function->frame, at[i]));
        Wide sum[REFIT_MAX_CHANNELS] = {0};
        for (int k = 0; k < function->count; k++) {
            const double *x = function->placed[k].x;
            const WidePoint knot = {{wide_all(x[0]), wide_all(x[1]), wide_all(x[2])}};
            const Wide phi =
                axis == RBF_VALUE
                    ? rbf_wide_phi(basis->kernel, sharpness2 * wide_distance2(&placed, &knot))
                    : function->frame.scale *
                          rbf_wide_along(basis->kernel, wide_all(sharpness2), &placed, &knot, axis);
            for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
                sum[c] += phi * function->coefficients[k].v[c];
        }
        for (int i = first; i < int_min(first + WIDE_LANES, count); i++) {
            values[i] = rbf_trend(basis, function, at[i], axis);
            for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
                values[i].v[c] += sum[c][i - first];
        }
    }
}

const RbfKernels KERNEL(rbf_kernels) = {local_size, local, global};
