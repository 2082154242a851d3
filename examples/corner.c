/* Smooths noisy points around a corner, and keeps the corner. */
#include <refit.h>
#include <stdio.h>

int main(void)
{
    double points[][2] = {{-4, 0.1},   {-3, -0.1}, {-2, 0.1}, {-1, -0.1}, {-0.3, 0.1},
                          {0.1, -0.3}, {-0.1, -1}, {0.1, -2}, {-0.1, -3}, {0.1, -4}};
    double normals[][2] = {{0, 1}, {0, 1}, {0, 1}, {0, 1}, {0, 1},
                           {1, 0}, {1, 0}, {1, 0}, {1, 0}, {1, 0}};
    const RefitKnots knots = {points[0], normals[0], .count = 10, .dimensions = 2, .channels = 2};

    RefitImplicitOptions options;
    refit_implicit_options_init(&options, sizeof options);

    RefitRun run;
    refit_run_init(&run, sizeof run);

    RefitImplicit *curve;
    RefitStatus status = refit_implicit_new(&options, &knots, &curve, &run);
    if (status == REFIT_OK)
        status = refit_implicit_project(curve, points[0], 10, points[0], normals[0], &run);
    refit_implicit_free(curve);
    if (status != REFIT_OK) {
        fprintf(stderr, "%s\n", run.message);
        return 1;
    }

    for (int i = 3; i < 7; i++)
        printf("%5.2f %5.2f, normal %5.2f %5.2f\n", points[i][0], points[i][1], normals[i][0],
               normals[i][1]);
    return 0;
}
