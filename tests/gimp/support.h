/* Pictures for the tests that need GEGL alone. */
#pragma once

#include <gegl.h>

#include "filters/filter.h"

/* Noisy gradients with an edge, in "R'G'B'A float". With `holes`, some lines are transparent. */
GeglBuffer *test_picture(const GeglRectangle *rect, gboolean holes);

/* Packed "R'G'B'A float". */
float *test_pixels(GeglBuffer *buffer, const GeglRectangle *rect);

float test_difference(const float *a, const float *b, const GeglRectangle *rect);

/* Adds the test /FILTER/NAME, which gets the filter as its data. */
void test_add(const char *name, const Filter *filter, GTestDataFunc test);
