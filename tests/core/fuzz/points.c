/* The methods on point sets. */
#include "fuzz/decode.h"

#define QUERIES 8

/* Coarse coordinates make duplicate, collinear and cocircular knots common. */
static double *take_numbers(Input *input, size_t count)
{
    static const double scales[] = {1, 255, 1e-200, 1e-25, 1e29};
    const double scale = scales[take(input) % 5];
    const unsigned wildness = take(input) % 8 == 7, steps = 1 + take(input);
    double *numbers = calloc(count ? count : 1, sizeof *numbers);
    PROMISE(numbers);
    for (size_t i = 0; i < count; i++)
        numbers[i] = scale * floor(take_value(input, steps, wildness)) / steps;
    return numbers;
}

static RefitKnots take_knots(Input *input)
{
    RefitKnots knots = {.count = take(input)};
    knots.dimensions = 1 + (int)take(input) % REFIT_MAX_DIMENSIONS;
    knots.channels = 1 + (int)take(input) % REFIT_MAX_CHANNELS;
    knots.positions = take_numbers(input, knots.count * knots.dimensions);
    knots.values = take_numbers(input, knots.count * knots.channels);
    return knots;
}

static void free_knots(const RefitKnots *knots)
{
    free((void *)knots->positions);
    free((void *)knots->values);
}

static void check_finite(const Input *input, RefitStatus status, const double *values, size_t count)
{
    const bool done = succeeded(input, status);
    for (size_t i = 0; i < count && done; i++)
        PROMISE(isfinite(values[i]));
}

static RefitSurfaceOptions take_surface_options(Input *input)
{
    RefitSurfaceOptions options;
    refit_surface_options_init(&options, sizeof options);
    VARY_INT(input, options.method, 0, 5);
    VARY_INT(input, options.neighbours, 0, REFIT_MAX_NEIGHBOURS);
    VARY_INT(input, options.degree, -1, 4);
    VARY_INT(input, options.kernel, 0, 8);
    VARY_REAL(input, options.width, 1e-30, 1e30);
    VARY_REAL(input, options.smoothing, 1e-30, 1e30);
    VARY_INT(input, options.mls_method, 0, 2);
    VARY_REAL(input, options.sigma, 1e-30, 1e30);
    VARY_REAL(input, options.m, 1e-30, 1e30);
    VARY_INT(input, options.iterations, 0, 100);
    VARY_INT(input, options.weight, 0, 2);
    VARY_INT(input, options.loss, 0, 1);
    VARY_REAL(input, options.threshold, 1e-30, 1e30);
    VARY_INT(input, options.levels, 1, 64);
    VARY_INT(input, options.cluster_size, 0, 200);
    VARY_REAL(input, options.power, 0.5, 16);
    VARY_REAL(input, options.radius, 1e-30, 1e30);
    return options;
}

static void use_surface(Input *input)
{
    const RefitSurfaceOptions options = take_surface_options(input);
    const RefitKnots knots = take_knots(input);
    RefitSurface *surface;
    const bool made =
        succeeded(input, refit_surface_new(&options, &knots, &surface, fresh_run(input)));
    PROMISE(made == (surface != NULL));
    free_knots(&knots);
    if (!made)
        return;

    double values[QUERIES * REFIT_MAX_CHANNELS * REFIT_MAX_DIMENSIONS];
    double *positions = take_numbers(input, QUERIES * knots.dimensions);
    check_finite(input,
                 refit_surface_evaluate(surface, positions, QUERIES, values, fresh_run(input)),
                 values, QUERIES * knots.channels);
    RefitGrid grid = {.count = {2, 2, 2}};
    for (int axis = 0; axis < knots.dimensions; axis++) {
        grid.origin[axis] = positions[axis];
        grid.step[axis] = take_real(input, 1e-30, 1e30);
    }
    check_finite(input, refit_surface_grid(surface, &grid, values, fresh_run(input)), values,
                 (size_t)knots.channels << knots.dimensions);
    const size_t slopes = (size_t)knots.channels * knots.dimensions;
    check_finite(input,
                 refit_surface_gradient(surface, positions, QUERIES, values, fresh_run(input)),
                 values, QUERIES * slopes);
    check_finite(input, refit_surface_grid_gradient(surface, &grid, values, fresh_run(input)),
                 values, slopes << knots.dimensions);
    free(positions);
    refit_surface_free(surface);
}

static RefitImplicitOptions take_implicit_options(Input *input)
{
    RefitImplicitOptions options;
    refit_implicit_options_init(&options, sizeof options);
    VARY_INT(input, options.method, 0, 2);
    VARY_INT(input, options.neighbours, 0, REFIT_MAX_NEIGHBOURS);
    VARY_REAL(input, options.radius, 1e-30, 1e30);
    VARY_REAL(input, options.sigma_residual, 0.01, 100);
    VARY_REAL(input, options.sigma_normal, 0.01, 100);
    VARY_INT(input, options.iterations, 0, 100);
    options.keep_strays = take(input) & 1;
    return options;
}

static void use_implicit(Input *input)
{
    const RefitImplicitOptions options = take_implicit_options(input);
    RefitKnots knots = {.count = take(input)};
    knots.dimensions = knots.channels = 2 + (int)take(input) % 2;
    knots.positions = take_numbers(input, knots.count * knots.dimensions);
    knots.values = take_numbers(input, knots.count * knots.channels);
    RefitImplicit *implicit;
    const bool made =
        succeeded(input, refit_implicit_new(&options, &knots, &implicit, fresh_run(input)));
    PROMISE(made == (implicit != NULL));
    free_knots(&knots);
    if (!made)
        return;

    const size_t numbers = (size_t)QUERIES * knots.dimensions;
    double results[2 * QUERIES * REFIT_MAX_DIMENSIONS], *second = results + numbers;
    double *positions = take_numbers(input, numbers);
    check_finite(
        input,
        refit_implicit_evaluate(implicit, positions, QUERIES, second, results, fresh_run(input)),
        results, numbers + QUERIES);
    check_finite(
        input,
        refit_implicit_project(implicit, positions, QUERIES, results, second, fresh_run(input)),
        results, 2 * numbers);
    free(positions);
    refit_implicit_free(implicit);
}

void fuzz_surface(Input *input)
{
    use_surface(input);
    use_implicit(input);
}

void fuzz_graph_dtv(Input *input)
{
    RefitGraphDtvOptions options;
    refit_graph_dtv_options_init(&options, sizeof options);
    VARY_REAL(input, options.lambda, 1e-30, 1e30);
    VARY_INT(input, options.iterations, 0, 10000);
    VARY_REAL(input, options.tolerance, 1e-9, 1);
    VARY_REAL(input, options.threshold, 1e-30, 1e30);
    options.weighted = take(input) & 1;
    const RefitKnots knots = take_knots(input);
    double *values = (double *)knots.values;
    check_finite(input, refit_graph_dtv(&options, &knots, values, fresh_run(input)), values,
                 knots.count * knots.channels);
    free_knots(&knots);
}
