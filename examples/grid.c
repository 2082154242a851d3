/* Grids six measured heights. */
#include <refit.h>
#include <stdio.h>

int main(void)
{
    const double positions[] = {0, 0, 4, 0.5, 0.5, 3, 3.5, 2.5, 2, 1, 1.2, 2.1};
    const double heights[] = {10, 12, 11, 15, 18, 16};
    const RefitKnots knots = {positions, heights, .count = 6, .dimensions = 2, .channels = 1};
    const RefitGrid grid = {.origin = {0, 0}, .step = {1, 1}, .count = {5, 4}};

    RefitSurfaceOptions options;
    refit_surface_options_init(&options, sizeof options);
    options.method = REFIT_SURFACE_RBF;
    options.kernel = REFIT_KERNEL_THIN_PLATE;

    RefitRun run;
    refit_run_init(&run, sizeof run);

    double values[4 * 5];
    RefitSurface *surface;
    RefitStatus status = refit_surface_new(&options, &knots, &surface, &run);
    if (status == REFIT_OK)
        status = refit_surface_grid(surface, &grid, values, &run);
    refit_surface_free(surface);
    if (status != REFIT_OK) {
        fprintf(stderr, "%s\n", run.message);
        return 1;
    }

    for (int i = 0; i < 4 * 5; i++)
        printf("%.1f%c", values[i], i % 5 < 4 ? ' ' : '\n');
    return 0;
}
