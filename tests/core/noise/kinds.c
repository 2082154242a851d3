/* The noise that real pictures have, and the parts of them that must not speak for it. */
#include "denoise/filter.h"
#include "measure/noise/noise.h"

static const RefitRect area = {-30, 11, 288, 288};

/* What the measurement expects at a pixel, in 8-bit levels. */
static double levels_at(const RefitNoise *noise, float brightness, int x, int y)
{
    return 255 * noise->sigma * noise_factor(noise, brightness) * noise_factor_at(noise, x, y);
}

static double psnr_within(const RefitBuffer *noisy, const RefitBuffer *clean, RefitRect rect)
{
    RefitBuffer result = denoise(noisy);
    const RefitBuffer part = buffer_crop(&result, rect);
    const double psnr = image_psnr(&part, clean);
    image_free(&result);
    return psnr;
}

/* Outside `picture` the image gets a plain ground with slight noise of its own, and perhaps type.
 */
static void add_margin(const RefitBuffer *image, RefitRect picture, float ground, bool caption,
                       Random *random)
{
    FOR_PIXELS (image->rect)
        for (int c = 0; c < image->channels && !rect_has_pixel(picture, x, y); c++) {
            const bool ink = caption && (x + 300) % 9 < 2 && y % 40 < 10;
            const double shade = 0.02 * x / image->rect.width;
            buffer_at(image, x, y)[c] =
                (float)((ink ? 1 - ground : ground) + shade + 1.2 / 255 * random_normal(random));
        }
}

static void a_calm_margin_costs_the_picture_little(void **state)
{
    (void)state;
    Random random = {1};
    static const struct {
        RefitRect picture;
        float ground;
        bool caption, grain;
    } cases[] = {
        {{-30, 27, 288, 256}, 0.92f, false, false}, {{-30, 71, 288, 168}, 0.06f, false, false},
        {{-30, 11, 288, 200}, 0.8f, true, false},   {{30, 60, 170, 170}, 0.5f, false, false},
        {{-30, 43, 288, 224}, 0.9f, false, true},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        RefitBuffer clean = image_scene(area, i % 2 ? 1 : 3, false, i), noisy = image_clone(&clean);
        if (cases[i].grain)
            add_grain(&noisy, 8.0 / 255, 2, &random);
        else
            add_levels(&noisy, 15, &random);
        const RefitBuffer picture = buffer_crop(&noisy, cases[i].picture);
        const RefitRect inner = rect_grow(picture.rect, -8);
        const double bare = psnr_within(&picture, &clean, inner);
        add_margin(&noisy, picture.rect, cases[i].ground, cases[i].caption, &random);
        assert_at_least(psnr_within(&noisy, &clean, inner), bare - 1);
        image_free(&clean);
        image_free(&noisy);
    }
}

static void noise_is_followed_across_the_frame(void **state)
{
    (void)state;
    Random random = {2};
    RefitBuffer clean = image_scene(area, 3, false, 2), image = image_clone(&clean);
    FOR_PIXELS (area)
        for (int c = 0; c < 3; c++)
            buffer_at(&image, x, y)[c] +=
                (float)((6 + 12.0 * (x - area.x) / area.width) / 255 * random_normal(&random));
    const RefitNoise noise = measure(&image);
    for (int sixth = 1; sixth < 6; sixth++) {
        const int x = area.x + sixth * area.width / 6, y = 50 * sixth;
        const float *pixel = buffer_at(&clean, x, y);
        assert_at_most(
            fabs(levels_at(&noise, (pixel[0] + pixel[1] + pixel[2]) / 3, x, y) / (6 + 2 * sixth) -
                 1),
            0.15);
    }
    image_free(&clean);
    image_free(&image);
}

static void even_noise_is_even(void **state)
{
    (void)state;
    Random random = {3};
    RefitBuffer image = image_scene(area, 1, false, 3);
    add_levels(&image, 10, &random);
    const RefitNoise noise = measure(&image);
    FOR_PIXELS (area)
        assert_at_most(fabsf(noise_factor_at(&noise, x, y) - 1), 0.05);
    image_free(&image);
}

static void grain_is_found_whole_and_removed(void **state)
{
    (void)state;
    Random random = {4};
    for (int width = 2; width <= 4; width++) {
        RefitBuffer clean = image_scene(area, width == 3 ? 1 : 3, false, width),
                    noisy = image_clone(&clean);
        add_grain(&noisy, 0.03, width, &random);
        assert_at_most(fabs(measure(&noisy).sigma / 0.03 - 1), 0.25);
        const double before = image_psnr(&noisy, &clean);
        assert_at_least(psnr_after_denoise(&noisy, &clean), before + 5);
        image_free(&clean);
    }
}

/* Fibres fill the whole picture, so no flat part shows that it is clean. */
static void texture_with_a_direction_is_no_grain(void **state)
{
    (void)state;
    Random random = {5};
    RefitBuffer image = flat_image(256, 1, 0.5f), white = flat_image(270, 1, 0);
    image_add_noise(&white, 0.012, &random);
    FOR_PIXELS (image.rect)
        for (int along = 0; along < 8; along++)
            for (int across = 0; across < 4; across++)
                *buffer_at(&image, x, y) +=
                    *buffer_at(&white, x + along + across % 2, y + along + across / 2);
    RefitBuffer clean = image_clone(&image);
    assert_at_least(psnr_after_denoise(&image, &clean), 40);
    image_free(&clean);
    image_free(&white);
}

static void a_dark_ground_does_not_speak_for_bright_parts(void **state)
{
    (void)state;
    Random random = {6};
    RefitBuffer image = flat_image(288, 1, 0);
    FOR_PIXELS (image.rect) {
        const double glow = fmax(1 - hypot(x % 144 - 72, y % 144 - 72) / 48, 0);
        const double value = 0.004 + 0.4 * fmin(1.5 * glow, 1);
        *buffer_at(&image, x, y) = (float)(value + sqrt(value / 200) * random_normal(&random));
    }
    const RefitNoise noise = measure(&image);
    for (int tenths = 1; tenths <= 4; tenths++)
        assert_at_most(
            fabs(levels_at(&noise, (float)tenths / 10, 72, 72) / 255 / sqrt(tenths / 2000.0) - 1),
            0.25);
    image_free(&image);
}

static void a_few_values_beyond_1_change_nothing(void **state)
{
    (void)state;
    Random random = {7};
    RefitBuffer clean = image_scene(area, 3, false, 1), open = image_clone(&clean);
    FOR_PIXELS (area)
        for (int c = 0; c < 3; c++)
            buffer_at(&open, x, y)[c] *= (float)(1 + 0.07 * random_normal(&random));
    RefitBuffer bytes = image_clone(&open);
    add_levels(&bytes, 0, &random);
    assert_false(measure(&open).bounded);
    const double in_bytes = psnr_after_denoise(&bytes, &clean);
    assert_at_least(in_bytes, 37);
    assert_at_most(fabs(psnr_after_denoise(&open, &clean) - in_bytes), 0.5);
    image_free(&clean);
}

static void raise_to(const RefitBuffer *image, float power)
{
    FOR_PIXELS (image->rect)
        for (int c = 0; c < 3; c++)
            buffer_at(image, x, y)[c] = powf(fmaxf(buffer_at(image, x, y)[c], 0), power);
}

static void linear_light_gains_as_much_as_a_tone_curve(void **state)
{
    (void)state;
    Random random = {8};
    RefitBuffer clean = image_scene(area, 3, false, 1);
    FOR_PIXELS (area)
        buffer_at(&clean, x, y)[2] *= 0.3f;
    RefitBuffer light = image_clone(&clean);
    raise_to(&light, 2.2f);
    FOR_PIXELS (area)
        for (int c = 0; c < 3; c++)
            buffer_at(&light, x, y)[c] *= (float)(4 + 0.6 * random_normal(&random));
    assert_true(measure(&light).toe > 0);
    const RefitDenoiseOptions options = denoise_defaults();
    const Filter filter = denoise_filter(&options, &light);
    const RefitBuffer strip = buffer_crop(&light, (RefitRect){area.x, 140, area.width, 24});
    RefitBuffer result = denoise(&light), part = image_like(&strip);
    const RefitBuffer around =
        buffer_crop(&light, rect_intersect(rect_grow(strip.rect, filter.margin), area));
    assert_int_equal(filter.apply(&options, &light, &around, &part, NULL), REFIT_OK);
    assert_at_most(image_max_difference(&part, &result), 0);

    FOR_PIXELS (area)
        for (int c = 0; c < 3; c++) {
            buffer_at(&light, x, y)[c] /= 4;
            buffer_at(&result, x, y)[c] /= 4;
        }
    raise_to(&light, 1 / 2.2f);
    raise_to(&result, 1 / 2.2f);
    assert_at_least(image_psnr(&result, &clean), psnr_after_denoise(&light, &clean) - 1);
    image_free(&clean);
    image_free(&result);
    image_free(&part);
}

static void a_dither_is_no_noise(void **state)
{
    (void)state;
    for (int levels = 1; levels <= 7; levels += 6) {
        RefitBuffer image = image_scene(area, levels == 1 ? 1 : 3, false, 1);
        for (int c = 0; c < image.channels; c++)
            FOR_PIXELS (area) {
                float *value = buffer_at(&image, x, y) + c;
                const float drawn =
                    fminf(fmaxf(rintf(*value * (float)levels) / (float)levels, 0), 1);
                for (int i = 0; i < 4; i++) {
                    const int to_x = i ? x + i - 2 : x + 1, to_y = y + (i > 0);
                    if (rect_has_pixel(area, to_x, to_y))
                        buffer_at(&image, to_x, to_y)[c] +=
                            (*value - drawn) * (float[]){7, 3, 5, 1}[i] / 16;
                }
                *value = drawn;
            }
        RefitBuffer result = denoise(&image);
        assert_at_most(image_max_difference(&result, &image), 0.01);
        image_free(&image);
        image_free(&result);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_calm_margin_costs_the_picture_little),
        cmocka_unit_test(noise_is_followed_across_the_frame),
        cmocka_unit_test(even_noise_is_even),
        cmocka_unit_test(grain_is_found_whole_and_removed),
        cmocka_unit_test(texture_with_a_direction_is_no_grain),
        cmocka_unit_test(a_dark_ground_does_not_speak_for_bright_parts),
        cmocka_unit_test(a_few_values_beyond_1_change_nothing),
        cmocka_unit_test(linear_light_gains_as_much_as_a_tone_curve),
        cmocka_unit_test(a_dither_is_no_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
