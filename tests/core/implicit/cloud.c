#include "cloud.h"

#include <string.h>

void cloud_add(Cloud *cloud, const double *position, const double *normal)
{
    assert_true(cloud->count < CLOUD_MOST);
    const int at = cloud->count++ * cloud->dimensions;
    memcpy(cloud->positions + at, position, cloud->dimensions * sizeof(double));
    memcpy(cloud->normals + at, normal, cloud->dimensions * sizeof(double));
}

const double *cloud_at(const Cloud *cloud, int index)
{
    return cloud->positions + index * cloud->dimensions;
}

double cloud_length(const double *x, int dimensions)
{
    return hypot(hypot(x[0], x[1]), dimensions > 2 ? x[2] : 0);
}

Cloud cloud_on(CloudShape shape, int dimensions, int count, Random *random)
{
    Cloud cloud = {.dimensions = dimensions};
    while (cloud.count < count) {
        double x[REFIT_MAX_DIMENSIONS] = {0}, normal[REFIT_MAX_DIMENSIONS] = {0};
        for (int d = 0; d < dimensions; d++)
            x[d] = shape == CLOUD_BALL ? random_normal(random) : 2 * random_uniform(random) - 1;
        const double length = cloud_length(x, dimensions);
        for (int d = 0; d < dimensions && shape == CLOUD_BALL; d++)
            normal[d] = x[d] /= length;
        if (shape == CLOUD_BOX) {
            const int face = random_int(random, 0, 2 * dimensions - 1);
            normal[face / 2] = x[face / 2] = face % 2 ? 1 : -1;
        }
        cloud_add(&cloud, x, normal);
    }
    return cloud;
}

void cloud_add_outliers(Cloud *cloud, int count, double half, Random *random)
{
    for (int i = 0; i < count; i++) {
        double x[REFIT_MAX_DIMENSIONS], normal[REFIT_MAX_DIMENSIONS];
        for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++) {
            x[d] = half * (2 * random_uniform(random) - 1);
            normal[d] = random_normal(random);
        }
        cloud_add(cloud, x, normal);
    }
}

void cloud_add_noise(Cloud *cloud, double on_positions, double on_normals, Random *random)
{
    for (int i = 0; i < cloud->count * cloud->dimensions; i++) {
        cloud->positions[i] += on_positions * random_normal(random);
        cloud->normals[i] += on_normals * random_normal(random);
    }
}

double cloud_distance(CloudShape shape, const double *x, int dimensions)
{
    if (shape == CLOUD_BALL)
        return cloud_length(x, dimensions) - 1;
    double beyond[REFIT_MAX_DIMENSIONS] = {0}, most = -1;
    for (int d = 0; d < dimensions; d++) {
        beyond[d] = fmax(fabs(x[d]) - 1, 0);
        most = fmax(most, fabs(x[d]) - 1);
    }
    return most < 0 ? most : cloud_length(beyond, dimensions);
}

RefitKnots cloud_knots(const Cloud *cloud)
{
    return (RefitKnots){cloud->positions, cloud->normals, cloud->count, cloud->dimensions,
                        cloud->dimensions};
}

RefitImplicitOptions cloud_options(RefitImplicitMethod method)
{
    RefitImplicitOptions options;
    refit_implicit_options_init(&options, sizeof options);
    options.method = method;
    return options;
}

RefitImplicit *cloud_fit(const RefitImplicitOptions *options, const Cloud *knots)
{
    const RefitKnots set = cloud_knots(knots);
    RefitImplicit *implicit;
    assert_int_equal(refit_implicit_new(options, &set, &implicit, NULL), REFIT_OK);
    return implicit;
}

double cloud_value(const RefitImplicit *implicit, const double *x, double *gradient)
{
    double value;
    assert_int_equal(refit_implicit_evaluate(implicit, x, 1, &value, gradient, NULL), REFIT_OK);
    assert_true(isfinite(value));
    return value;
}

Cloud cloud_project(const RefitImplicit *implicit, const Cloud *points)
{
    Cloud feet = *points;
    assert_int_equal(refit_implicit_project(implicit, feet.positions, feet.count, feet.positions,
                                            feet.normals, NULL),
                     REFIT_OK);
    for (int i = 0; i < feet.count; i++) {
        assert_true(isfinite(cloud_length(cloud_at(&feet, i), feet.dimensions)));
        assert_near(cloud_length(feet.normals + i * feet.dimensions, feet.dimensions), 1, 1e-12);
    }
    return feet;
}
