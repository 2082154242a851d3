/* Points with normals for the tests, and their implicit functions. */
#pragma once

#include "refit.h"
#include "support/contract.h"
#include "support/near.h"

#define CLOUD_MOST 3300

/* Rows have `dimensions` numbers. */
typedef struct {
    int dimensions, count;
    double positions[CLOUD_MOST * REFIT_MAX_DIMENSIONS];
    double normals[CLOUD_MOST * REFIT_MAX_DIMENSIONS];
} Cloud;

/* The unit circle or sphere, and the square or cube around it. */
typedef enum {
    CLOUD_BALL,
    CLOUD_BOX,
} CloudShape;

void cloud_add(Cloud *cloud, const double *position, const double *normal);
const double *cloud_at(const Cloud *cloud, int index);
double cloud_length(const double *x, int dimensions);

/* Random points on the shape. */
Cloud cloud_on(CloudShape shape, int dimensions, int count, Random *random);
/* Adds points within `half` of the origin along each axis, with random normals. */
void cloud_add_outliers(Cloud *cloud, int count, double half, Random *random);
void cloud_add_noise(Cloud *cloud, double on_positions, double on_normals, Random *random);

/* Signed. */
double cloud_distance(CloudShape shape, const double *x, int dimensions);

RefitKnots cloud_knots(const Cloud *cloud);
RefitImplicitOptions cloud_options(RefitImplicitMethod method);

/* These must succeed, and give finite numbers. */
RefitImplicit *cloud_fit(const RefitImplicitOptions *options, const Cloud *knots);
double cloud_value(const RefitImplicit *implicit, const double *x, double *gradient);
Cloud cloud_project(const RefitImplicit *implicit, const Cloud *points);
