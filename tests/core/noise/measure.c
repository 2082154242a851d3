/* What the measurement finds, and what must not fool it. */
#include "measure/noise/noise.h"
#include "noise/damage.h"

#define assert_within(value, expected, share)                                                      \
    assert_at_most(fabs((double)(value) / (expected) - 1), share)

static const RefitRect area = {-7, 3, 200, 180};

static void white_noise_is_found_within_a_tenth(void **state)
{
    (void)state;
    Random random = {1};
    static const double levels[] = {5, 10, 25, 50};
    for (int channels = 1; channels <= REFIT_MAX_CHANNELS; channels++)
        for (int i = 0; i < COUNT(levels); i++) {
            RefitBuffer image = image_scene(area, channels, false, i);
            add_levels(&image, levels[i], &random);
            const RefitNoise noise = measure(&image);
            assert_within(255 * noise.sigma, levels[i], 0.1);
            assert_within(255 * noise.luma, levels[i], 0.1);
            assert_true(noise.impulses == 0);
            image_free(&image);
        }
}

static void and_so_it_is_in_photographs(void **state)
{
    (void)state;
    Random random = {2};
    /* Full of texture, with a clipped sky, and with deep shadows. */
    static const char *const names[] = {"kodak/kodim14.png", "kodak/kodim20.png",
                                        "kodak/kodim17.png"};
    static const double levels[] = {5, 15, 50};
    for (int n = 0; n < COUNT(names); n++)
        for (int i = 0; i < COUNT(levels); i++) {
            RefitBuffer image = image_from_data(names[n], 3);
            add_levels(&image, levels[i], &random);
            assert_within(255 * measure(&image).sigma, levels[i], 0.1);
            image_free(&image);
        }
}

static void texture_is_no_noise(void **state)
{
    (void)state;
    Random random = {3};
    RefitBuffer image = flat_image(240, 1, 0.5f), grain = flat_image(241, 1, 0);
    image_add_noise(&grain, 0.06, &random);
    /* Random texture, which fades out over the last fifth of the width. */
    FOR_PIXELS (image.rect) {
        const float *a = buffer_at(&grain, x, y), *b = buffer_at(&grain, x, y + 1);
        *buffer_at(&image, x, y) +=
            (a[0] + a[1] + b[0] + b[1]) * fminf(fmaxf((220.0f - x) / 30, 0), 1);
    }
    add_levels(&image, 6, &random);
    assert_within(255 * measure(&image).sigma, 6, 0.1);
    image_free(&image);
    image_free(&grain);
}

static void a_drawing_has_none(void **state)
{
    (void)state;
    RefitBuffer image = flat_image(160, 3, 0.8f);
    FOR_PIXELS (image.rect)
        if (x % 11 == 0 || (x + 2 * y) % 37 < 2)
            set_pixel(&image, x, y, 0.1f);
    const RefitNoise noise = measure(&image);
    assert_true(noise.sigma == 0 && noise.impulses == 0);
    image_free(&image);
}

static void clipped_constant_and_missing_areas_do_not_count(void **state)
{
    (void)state;
    Random random = {4};
    static const float covers[] = {0, 1, 0.5f, NAN, INFINITY, 0.3f};
    for (int i = 0; i < COUNT(covers); i++) {
        const bool alpha = i == COUNT(covers) - 1;
        RefitBuffer image = image_scene(area, 3, alpha, 1);
        add_levels(&image, 12, &random);
        FOR_PIXELS (area)
            if (x + y / 3 > 90) {
                set_pixel(&image, x, y, alpha ? (float)random_uniform(&random) : covers[i]);
                if (alpha)
                    buffer_at(&image, x, y)[3] = 0;
            }
        assert_within(255 * measure(&image).sigma, 12, 0.1);
        image_free(&image);
    }
}

static void noise_that_is_cut_off_is_found_whole(void **state)
{
    (void)state;
    Random random = {5};
    RefitBuffer image = flat_image(160, 3, 0.98f);
    add_levels(&image, 20, &random);
    const RefitNoise noise = measure(&image);
    assert_within(255 * noise.sigma, 20, 0.1);
    assert_at_least(noise.clipping, 0.9);
    image_free(&image);
}

static void noise_is_told_by_brightness(void **state)
{
    (void)state;
    Random random = {6};
    RefitBuffer image = flat_image(256, 3, 0);
    FOR_PIXELS (image.rect)
        set_pixel(&image, x, y, 0.05f + 0.85f * x / 256);
    add_shot_noise(&image, &random);
    const RefitNoise noise = measure(&image);
    for (int tenths = 2; tenths <= 8; tenths++)
        assert_within(noise.sigma * noise_factor(&noise, tenths / 10.0f), shot_sigma(tenths / 10.0),
                      0.12);
    image_free(&image);
}

static void blotches_show_in_coarse_chroma_alone(void **state)
{
    (void)state;
    Random random = {7};
    RefitBuffer image = flat_image(256, 3, 0.5f);
    add_blotches(&image, 0.02, &random);
    image_add_noise(&image, 0.02, &random);
    const RefitNoise noise = measure(&image);
    assert_within(noise.by_scale[LUMA][3], 0.02, 0.25);
    assert_at_least(noise.by_scale[CHROMA][3], 3 * noise.by_scale[CHROMA][0]);
    assert_within(noise.chroma, 0.02 * sqrt(2), 0.15);
    image_free(&image);
}

static void impulses_are_counted_apart(void **state)
{
    (void)state;
    Random random = {8};
    for (int i = 0; i < 4; i++) {
        RefitBuffer image = image_scene(area, i & 1 ? 3 : 1, false, 2);
        add_levels(&image, 5, &random);
        add_impulses(&image, 0.1, i & 2, &random);
        const RefitNoise noise = measure(&image);
        assert_within(255 * noise.sigma, 5, 0.15);
        assert_within(noise.impulses, 0.1, 0.25);
        assert_true((noise.salt_pepper > 0.5) == (i >= 2));
        image_free(&image);
    }
}

static void values_may_have_any_scale(void **state)
{
    (void)state;
    Random random = {9};
    RefitBuffer image = image_scene(area, 1, false, 3);
    FOR_PIXELS (area)
        *buffer_at(&image, x, y) = 3000 * *buffer_at(&image, x, y) - 400;
    image_add_noise(&image, 25, &random);
    const RefitNoise noise = measure(&image);
    assert_within(noise.sigma, 25, 0.1);
    assert_false(noise.bounded);
    image_free(&image);
}

typedef struct {
    Random random;
    size_t pixels;
} Endless;

static bool read_endless(void *user, const RefitBuffer *piece)
{
    Endless *endless = user;
    endless->pixels += rect_area(piece->rect);
    FOR_PIXELS (piece->rect) {
        buffer_at(piece, x, y)[0] = (float)(0.5 + 0.03 * random_normal(&endless->random));
        buffer_at(piece, x, y)[1] = x > 900000 ? 1 : 0;
    }
    return true;
}

static void a_huge_image_is_read_in_part(void **state)
{
    (void)state;
    Endless endless = {{10}, 0};
    const RefitSource source = {{0, 0, 1000000, 1000000}, 1, true, read_endless, &endless};
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    assert_int_equal(refit_noise_measure(&noise, &source, NULL), REFIT_OK);
    assert_at_most(endless.pixels, 1 << 22);
    assert_within(noise.sigma, 0.03, 0.05);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(white_noise_is_found_within_a_tenth),
        cmocka_unit_test(and_so_it_is_in_photographs),
        cmocka_unit_test(texture_is_no_noise),
        cmocka_unit_test(a_drawing_has_none),
        cmocka_unit_test(clipped_constant_and_missing_areas_do_not_count),
        cmocka_unit_test(noise_that_is_cut_off_is_found_whole),
        cmocka_unit_test(noise_is_told_by_brightness),
        cmocka_unit_test(blotches_show_in_coarse_chroma_alone),
        cmocka_unit_test(impulses_are_counted_apart),
        cmocka_unit_test(values_may_have_any_scale),
        cmocka_unit_test(a_huge_image_is_read_in_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
