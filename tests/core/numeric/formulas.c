/* The transforms and solvers against their definitions. */
#include "numeric/cholesky.h"
#include "numeric/dct8.h"
#include "numeric/fft.h"
#include "numeric/poisson.h"
#include "numeric/template/sweep.h"
#include "support/near.h"

#define DCT_LANES Vec
#define DCT_FMA vec_fma
#include "numeric/template/dct.h"

static double defined_coefficient(const double *line, int side, int frequency)
{
    double sum = 0;
    for (int i = 0; i < side; i++)
        sum += line[i] * cos(M_PI * frequency * (2 * i + 1) / (2 * side));
    return sum * sqrt((frequency ? 2.0 : 1.0) / side);
}

static void cosine_transforms_in_lanes_follow_the_definition(void **state)
{
    (void)state;
    Random random = {1};
    for (int side = DCT_CHAINS; side <= DCT_LARGEST_SIDE; side += DCT_CHAINS) {
        double line[DCT_LARGEST_SIDE];
        float basis[DCT_LARGEST_SIDE * DCT_LARGEST_SIDE / 2];
        Vec values[DCT_LARGEST_SIDE], coefficients[DCT_LARGEST_SIDE];
        for (int i = 0; i < side; i++)
            values[i] = vec_all((float)(line[i] = random_normal(&random)));
        dct_half_basis(side, basis);
        dct_forward(side, basis, values, 1, coefficients, 1);
        dct_backward(side, basis, coefficients, values, 1);
        for (int i = 0; i < side; i++) {
            assert_near(coefficients[i][1], defined_coefficient(line, side, i), 1e-5);
            assert_near(values[i][1], line[i], 1e-5);
        }
    }
}

static void the_fast_transform_of_eight_follows_the_definition(void **state)
{
    (void)state;
    Random random = {2};
    double line[8];
    Quad values[8];
    for (int i = 0; i < 8; i++)
        values[i] = quad_all((float)(line[i] = random_normal(&random)));
    dct8_forward(values);
    for (int i = 0; i < 8; i++)
        assert_near(values[i][2], defined_coefficient(line, 8, i), 1e-5);
    dct8_backward(values);
    for (int i = 0; i < 8; i++)
        assert_near(values[i][2], line[i], 1e-5);
}

static void a_square_of_one_cosine_has_one_coefficient(void **state)
{
    (void)state;
    enum {
        SIDE = 12,
        U = 3,
        V = 5
    };
    DctBasis basis;
    dct_basis_init(&basis, SIDE);
    double square[SIDE * SIDE] = {[V * SIDE + U] = 1};
    dct_square(&basis, true, square);
    FOR_PIXELS (((RefitRect){0, 0, SIDE, SIDE}))
        assert_near(square[y * SIDE + x],
                    2.0 / SIDE * cos(M_PI * U * (x + 0.5) / SIDE) *
                        cos(M_PI * V * (y + 0.5) / SIDE),
                    1e-12);
    dct_square(&basis, false, square);
    for (int i = 0; i < SIDE * SIDE; i++)
        assert_near(square[i], i == V * SIDE + U, 1e-12);
}

/* I + A A^T / n, for random A. */
static void make_definite(double *matrix, int n, Random *random)
{
    for (int i = 0; i < n * n; i++)
        matrix[i] = i % (n + 1) == 0;
    for (int k = 0; k < n; k++) {
        double column[MATRIX_LARGEST];
        for (int i = 0; i < n; i++)
            column[i] = random_normal(random);
        for (int i = 0; i < n * n; i++)
            matrix[i] += column[i / n] * column[i % n] / n;
    }
}

static void cholesky_solves_and_stops_where_lapack_does(void **state)
{
    (void)state;
    Random random = {3};
    for (int n = 1; n <= 9; n++) {
        double matrix[81], factor[81], lapack[81], x[9];
        make_definite(matrix, n, &random);
        memcpy(factor, matrix, sizeof matrix);
        assert_int_equal(cholesky_inline.factor(factor, n), n);
        for (int i = 0; i < n; i++)
            x[i] = i + 1;
        cholesky_solve(factor, n, n, x);
        for (int i = 0; i < n; i++) {
            double product = 0;
            for (int j = 0; j < n; j++)
                product += matrix[j * n + i] * x[j];
            assert_near(product, i + 1, 1e-12);
        }
        matrix[n / 2 * (n + 1)] = -1;
        memcpy(lapack, matrix, sizeof matrix);
        assert_int_equal(cholesky_inline.factor(matrix, n), n / 2);
        assert_int_equal(cholesky_lapack.factor(lapack, n), n / 2);
    }
}

static void both_sweeps_leave_minus_the_inverse(void **state)
{
    (void)state;
    enum {
        N = 16
    };
    double matrix[N * N];
    alignas(64) float rows[N * N];
    Vec lanes[N * N];
    make_definite(matrix, N, &(Random){4});
    for (int i = 0; i < N * N; i++)
        lanes[i] = vec_all(rows[i] = (float)matrix[i]);
    sweep_rows(N, rows);
    sweep_lanes(N, lanes);
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) {
            double of_rows = 0, of_lanes = 0;
            for (int k = 0; k < N; k++) {
                of_rows -= matrix[i * N + k] * rows[k * N + j];
                of_lanes -= matrix[i * N + k] * lanes[k * N + j][3];
            }
            assert_near(of_rows, i == j, 1e-5);
            assert_near(of_lanes, i == j, 1e-5);
        }
}

static void a_wave_has_its_power_at_its_frequency(void **state)
{
    (void)state;
    enum {
        SIDE = 16,
        U = 3,
        V = 14
    };
    Job job = {};
    Arena arena = {.job = &job};
    FftSquare square;
    assert_int_equal(fft_square_new(&arena, SIDE, &square), REFIT_OK);
    FOR_PIXELS (((RefitRect){0, 0, SIDE, SIDE})) {
        const double angle = 2 * M_PI * (U * x + V * y) / SIDE;
        square.values[y * square.stride + x] = (kiss_fft_cpx){(float)cos(angle), (float)sin(angle)};
    }
    double power[SIDE * SIDE] = {};
    fft_square_add_power(&square, SIDE, power);
    for (int i = 0; i < SIDE * SIDE; i++)
        assert_near(sqrt(power[i]), i == U * SIDE + V ? SIDE * SIDE : 0, 1e-3);
    arena_free(&arena);
}

/* With no steps and no pull, the field is harmonic, as a plane on the rim is. */
static void poisson_continues_a_plane_from_the_rim(void **state)
{
    (void)state;
    enum {
        COLUMNS = 39,
        ROWS = 26
    };
    Job job = {};
    Arena arena = {.job = &job};
    const RefitRect all = {0, 0, COLUMNS, ROWS}, inner = rect_grow(all, -1);
    const PoissonGrid grid = {arena_new(&arena, rect_area(all), sizeof(PoissonCell)), COLUMNS,
                              ROWS};
    FOR_PIXELS (inner) {
        PoissonCell *cell = &grid.cells[rect_index(all, x, y)];
        cell->right = rect_has_pixel(inner, x + 1, y);
        cell->below = rect_has_pixel(inner, x, y + 1);
        static const int sides[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
        for (int i = 0; i < 4; i++) {
            const int u = x + sides[i][0], v = y + sides[i][1];
            cell->rim += !rect_has_pixel(inner, u, v);
            cell->load += rect_has_pixel(inner, u, v) ? 0 : (float)(u - 2 * v) / 100;
        }
    }
    /* One call leaves some thousandths, and the next goes on from there. */
    for (int call = 0; call < 2; call++)
        assert_int_equal(poisson_solve(&arena, &grid), REFIT_OK);
    FOR_PIXELS (inner)
        assert_near(grid.cells[rect_index(all, x, y)].value[0], (x - 2 * y) / 100.0, 1e-4);
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cosine_transforms_in_lanes_follow_the_definition),
        cmocka_unit_test(the_fast_transform_of_eight_follows_the_definition),
        cmocka_unit_test(a_square_of_one_cosine_has_one_coefficient),
        cmocka_unit_test(cholesky_solves_and_stops_where_lapack_does),
        cmocka_unit_test(both_sweeps_leave_minus_the_inverse),
        cmocka_unit_test(a_wave_has_its_power_at_its_frequency),
        cmocka_unit_test(poisson_continues_a_plane_from_the_rim),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
