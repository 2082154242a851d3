/* Pictures for the tests that need GEGL alone. */
#pragma once

#include <gegl.h>

#include "adapter/adapter.h"

/* Noisy gradients with an edge, in "R'G'B'A float". With `holes`, some lines are transparent. */
GeglBuffer *test_picture(const GeglRectangle *rect, gboolean holes);

/* The same, with the damage that this filter repairs. */
GeglBuffer *test_picture_for(const Filter *filter, const GeglRectangle *rect);

/* The defaults, but for what the filter needs in order to change that picture. */
Settings test_settings(const Filter *filter);

/* Packed "R'G'B'A float". */
float *test_pixels(GeglBuffer *buffer, const GeglRectangle *rect);

float test_difference(const float *a, const float *b, const GeglRectangle *rect);

/* Adds the test /FILTER/NAME, which gets the filter as its data. */
void test_add(const char *name, const Filter *filter, GTestDataFunc test);
