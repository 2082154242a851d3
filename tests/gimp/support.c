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

GeglBuffer *test_picture_for(const Filter *filter, const GeglRectangle *rect)
{
    GeglBuffer *buffer = test_picture(rect, filter_parameter(filter, "missing") != NULL);
    if (!g_str_equal(filter->name, "descreen"))
        return buffer;
    g_autofree float *pixels = test_pixels(buffer, rect);
    float *pixel = pixels;
    for (int y = 0; y < rect->height; y++)
        for (int x = 0; x < rect->width; x++, pixel += 4)
            for (int c = 0; c < 3; c++)
                pixel[c] += 0.1 * sin(0.9 * x + 0.5 * y);
    gegl_buffer_set(buffer, rect, 0, NULL, pixels, GEGL_AUTO_ROWSTRIDE);
    return buffer;
}

/* As a layer effect keeps them. */
static void learn_darker_colours(Settings *settings)
{
    const GeglRectangle rect = {0, 0, 96, 72};
    g_autoptr(GeglBuffer) original = test_picture(&rect, FALSE);
    g_autofree float *pixels = test_pixels(original, &rect);
    for (int i = 0; i < 4 * rect.width * rect.height; i++)
        pixels[i] *= i % 4 == 3 ? 1 : 0.6F;
    Picture picture = picture_new(original, &rect);
    picture.others[0] = gegl_buffer_new(&rect, babl_format("R'G'B'A float"));
    gegl_buffer_set(picture.others[0], &rect, 0, NULL, pixels, GEGL_AUTO_ROWSTRIDE);

    g_auto(Settings) learning = settings_copy(settings);
    settings_set(&learning, "reference", 1);
    g_autoptr(Analysis) analysis = analysis_new(&learning, &picture, NULL, NULL);
    g_assert_nonnull(analysis);
    analysis_store(analysis, settings);
    picture_clear(&picture);
}

Settings test_settings(const Filter *filter)
{
    Settings settings = settings_default(filter);
    if (filter_parameter(filter, "pins"))
        settings_set_text(&settings, "pins", "10,10:16,14 300,20:296,22 100,70:100,64");
    if (filter_parameter(filter, "reference"))
        learn_darker_colours(&settings);
    if (filter_parameter(filter, "factor"))
        settings_set(&settings, "factor", 1.3);
    return settings;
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
