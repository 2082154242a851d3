#include "support.h"

#include <math.h>

GeglBuffer *test_picture(const GeglRectangle *rect, gboolean holes)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    float *pixels = g_new(float, 4 * rect->width * rect->height);
    float *pixel = pixels;
    for (int y = 0; y < rect->height; y++)
        for (int x = 0; x < rect->width; x++) {
            for (int c = 0; c < 3; c++)
                *pixel++ = 0.2 + 0.1 * c + 0.2 * x / rect->width + 0.3 * (x > y) +
                           g_rand_double_range(random, -0.06, 0.06);
            *pixel++ = !holes || (x + 2 * y) % 61 > 3;
        }
    GeglBuffer *buffer = gegl_buffer_new(rect, babl_format("R'G'B'A float"));
    gegl_buffer_set(buffer, rect, 0, NULL, pixels, GEGL_AUTO_ROWSTRIDE);
    g_free(pixels);
    return buffer;
}

float *test_pixels(GeglBuffer *buffer, const GeglRectangle *rect)
{
    float *pixels = g_new(float, 4 * rect->width * rect->height);
    gegl_buffer_get(buffer, rect, 1, babl_format("R'G'B'A float"), pixels, GEGL_AUTO_ROWSTRIDE,
                    GEGL_ABYSS_NONE);
    return pixels;
}

float test_difference(const float *a, const float *b, const GeglRectangle *rect)
{
    float largest = 0;
    for (int i = 0; i < 4 * rect->width * rect->height; i++) {
        g_assert_true(isfinite(a[i]) && isfinite(b[i]));
        largest = fmaxf(largest, fabsf(a[i] - b[i]));
    }
    return largest;
}

void test_add(const char *name, const Filter *filter, GTestDataFunc test)
{
    g_autofree char *path = g_strdup_printf("/%s/%s", filter->name, name);
    g_test_add_data_func(path, filter, test);
}
