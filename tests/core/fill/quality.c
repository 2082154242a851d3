/* How good the method auto is. Floors lie about 0.3 dB under what it reaches. */
#include "damage.h"

typedef struct {
    double share; /* of the pixels kept; 0 for scratches */
    double noise;
    double scene_floor, photograph_floor;
} Case;

static const Case CASES[] = {
    {0.01, 0, 23.5, 15.4},          {1.0 / 16, 0, 30.7, 18.7}, {0.25, 0, 34.1, 23.6},
    {0.25, 15.0 / 255, 32.3, 22.5}, {0, 0, 39.6, 33.8},
};

static double score(const Case *damage, const RefitBuffer *clean)
{
    Random random = {7};
    RefitBuffer image = with_alpha(clean), truth = with_alpha(clean);
    image_add_noise(&image, damage->noise, &random);
    if (damage->share > 0)
        lose_all_but(&image, damage->share, &random);
    else
        lose_scratches(&image, 12, &random);
    FillCall call = {.options = fill_defaults()};
    call.options.noise = damage->noise;
    RefitBuffer result = filled(&call, &image);
    const double psnr = image_psnr(&result, &truth);
    image_free(&result);
    image_free(&truth);
    image_free(&image);
    return psnr;
}

static void reaches_its_floor_on_a_scene(void **state)
{
    (void)state;
    RefitBuffer clean = image_scene((RefitRect){0, 0, 200, 160}, 3, false, 5);
    for (int i = 0; i < COUNT(CASES); i++)
        assert_at_least(score(&CASES[i], &clean), CASES[i].scene_floor);
    image_free(&clean);
}

static void reaches_its_floor_on_a_photograph(void **state)
{
    (void)state;
    RefitBuffer photograph = image_from_data("kodak/kodim05.png", 3);
    const RefitBuffer clean = buffer_crop(&photograph, (RefitRect){130, 130, 240, 240});
    for (int i = 0; i < COUNT(CASES); i++)
        assert_at_least(score(&CASES[i], &clean), CASES[i].photograph_floor);
    image_free(&photograph);
}

static RefitBuffer surface(RefitRect rect, double (*height)(int x, int y))
{
    const RefitBuffer image = image_new(rect, 1, true);
    FOR_PIXELS (rect)
        *buffer_at(&image, x, y) = (float)height(x, y);
    return image;
}

static RefitBuffer filled_by_default(const RefitBuffer *image)
{
    return filled(&(FillCall){.options = fill_defaults()}, image);
}

static double slope(int x, int y)
{
    return 0.003 * x + 0.001 * y;
}

static double hills(int x, int y)
{
    return 0.5 + 0.25 * sin(x / 40.0) * cos(y / 50.0) + 0.001 * x;
}

static double cliff(int x, int y)
{
    return fmin(fmax(x - 0.6 * y - 48, 0), 1);
}

/* The largest second difference within `rect`, which shows seams, blocks and terraces. */
static double roughness(const RefitBuffer *image, RefitRect rect)
{
    double most = 0;
    FOR_PIXELS (rect) {
        const double twice = 2.0 * *buffer_at(image, x, y);
        most = fmax(most, fabs(*buffer_at(image, x - 1, y) + *buffer_at(image, x + 1, y) - twice));
        most = fmax(most, fabs(*buffer_at(image, x, y - 1) + *buffer_at(image, x, y + 1) - twice));
    }
    return most;
}

static void a_slope_goes_on_through_a_large_hole(void **state)
{
    (void)state;
    RefitBuffer clean = surface((RefitRect){0, 0, 260, 220}, slope), image = image_clone(&clean);
    lose_rect(&image, (RefitRect){43, 37, 170, 150});
    RefitBuffer result = filled_by_default(&image);
    assert_at_most(image_max_difference(&result, &clean), 0.002);
    image_free(&result);
    image_free(&image);
    image_free(&clean);
}

static void a_large_hole_is_smooth_and_does_not_overshoot(void **state)
{
    (void)state;
    RefitBuffer image = surface((RefitRect){0, 0, 240, 200}, cliff);
    /* Far values widen the range, so that cutting to it cannot hide an overshoot. */
    *buffer_at(&image, 0, 0) = -1;
    *buffer_at(&image, 239, 0) = 2;
    const RefitRect hole = {40, 40, 160, 130};
    lose_rect(&image, hole);
    RefitBuffer result = filled_by_default(&image);
    FOR_PIXELS (hole)
        assert_at_most(fabs(*buffer_at(&result, x, y) - 0.5), 0.51);
    assert_at_most(roughness(&result, rect_grow(hole, -26)), 0.002);
    image_free(&result);
    image_free(&image);
}

/* Some of these discs leave single pixels in cells of the coarse grid. */
static void a_round_hole_invents_no_values(void **state)
{
    (void)state;
    for (int radius = 40; radius < 48; radius++) {
        RefitBuffer image = image_new((RefitRect){0, 0, 130, 130}, 1, true);
        FOR_PIXELS (image.rect) {
            *buffer_at(&image, x, y) = y == 0 ? x % 2 * 9 - 4 : (x / 9 + y / 7) % 2;
            if (hypot(x - 65, y - 63) < radius)
                lose_pixel(&image, x, y);
        }
        RefitBuffer result = filled_by_default(&image);
        const RefitRect middle = {50, 48, 30, 30};
        FOR_PIXELS (middle)
            assert_at_most(fabs(*buffer_at(&result, x, y) - 0.5), 0.25);
        image_free(&result);
        image_free(&image);
    }
}

static void an_edge_goes_on_through_a_scratch(void **state)
{
    (void)state;
    RefitBuffer clean = surface((RefitRect){30, 20, 90, 60}, cliff), image = image_clone(&clean);
    lose_rect(&image, (RefitRect){30, 47, 90, 6});
    RefitBuffer result = filled_by_default(&image);
    /* A blend from side to side is wrong by 0.025. */
    assert_at_most(image_rms_difference(&result, &clean), 0.012);
    image_free(&result);
    image_free(&image);
    image_free(&clean);
}

static void smooth_ground_gets_no_terraces(void **state)
{
    (void)state;
    RefitBuffer clean = surface((RefitRect){0, 0, 200, 160}, hills);
    const double shares[] = {0.1, 0.01, 0.002}, limits[] = {1e-4, 0.003, 0.012};
    for (int i = 0; i < COUNT(shares); i++) {
        RefitBuffer image = image_clone(&clean);
        lose_all_but(&image, shares[i], &(Random){8});
        RefitBuffer result = filled_by_default(&image);
        const RefitBuffer inner = buffer_crop(&result, rect_grow(result.rect, -20));
        assert_at_most(image_rms_difference(&inner, &clean), limits[i]);
        image_free(&result);
        image_free(&image);
    }
    image_free(&clean);
}

static void rescale(const RefitBuffer *image, double factor, double offset)
{
    FOR_PIXELS (image->rect)
        *buffer_at(image, x, y) = (float)(*buffer_at(image, x, y) * factor + offset);
}

static void units_do_not_matter(void **state)
{
    (void)state;
    const double factors[] = {3000, 1e-9, 1e14}, offsets[] = {-400, 0, 1e15};
    RefitBuffer image = image_scene((RefitRect){0, 0, 110, 80}, 1, true, 9);
    image_add_noise(&image, 0.01, &(Random){9});
    lose_all_but(&image, 0.2, &(Random){9});
    lose_rect(&image, (RefitRect){50, 20, 50, 50});
    for (int i = 0; i < COUNT(factors); i++) {
        FillCall call = {.options = fill_defaults()};
        call.options.noise = i == 0 ? 0.02 : 0;
        call.options.dtv = i == 0;
        RefitBuffer expected = filled(&call, &image), scaled = image_clone(&image);
        rescale(&scaled, factors[i], offsets[i]);
        call.options.noise *= factors[i];
        RefitBuffer result = filled(&call, &scaled);
        rescale(&result, 1 / factors[i], -offsets[i] / factors[i]);
        assert_at_most(image_max_difference(&result, &expected), 1e-3);
        image_free(&result);
        image_free(&scaled);
        image_free(&expected);
    }
    image_free(&image);
}

/* A disc on gentle ramps in 8 bits, where the knots beside the edge lie on a plane by chance. */
static void a_tiny_change_stays_tiny(void **state)
{
    (void)state;
    RefitBuffer image = image_new((RefitRect){0, 0, 96, 72}, 1, true);
    FOR_PIXELS (image.rect) {
        *buffer_at(&image, x, y) = (int)(60 + 0.6 * x + 80 * (hypot(x - 38, y - 36) < 19)) / 255.0f;
        if ((x - y + 90) % 20 < 3 || y % 18 == 0)
            lose_pixel(&image, x, y);
    }
    RefitBuffer expected = filled_by_default(&image);
    for (int seed = 0; seed < 8; seed++) {
        RefitBuffer changed = image_clone(&image);
        image_add_noise(&changed, 5e-5, &(Random){seed});
        RefitBuffer result = filled_by_default(&changed);
        assert_at_most(image_max_difference(&result, &expected), 0.01);
        image_free(&result);
        image_free(&changed);
    }
    image_free(&expected);
    image_free(&image);
}

static void grey_stored_as_colour_gives_the_same(void **state)
{
    (void)state;
    RefitBuffer grey = image_scene((RefitRect){0, 0, 80, 60}, 1, true, 10);
    lose_all_but(&grey, 0.15, &(Random){10});
    RefitBuffer colour = image_new(grey.rect, 3, true);
    FOR_PIXELS (grey.rect)
        for (int c = 0; c < 4; c++)
            buffer_at(&colour, x, y)[c] = buffer_at(&grey, x, y)[c / 3];
    for (int noisy = 0; noisy <= 1; noisy++) {
        FillCall call = {.options = fill_defaults()};
        call.options.noise = noisy * 0.05;
        RefitBuffer expected = filled(&call, &grey), result = filled(&call, &colour);
        FOR_PIXELS (grey.rect)
            assert_at_most(fabsf(buffer_at(&result, x, y)[1] - *buffer_at(&expected, x, y)), 1e-3);
        image_free(&result);
        image_free(&expected);
    }
    image_free(&colour);
    image_free(&grey);
}

static void noise_and_dtv_each_smooth_the_known_pixels(void **state)
{
    (void)state;
    RefitBuffer clean = surface((RefitRect){30, 20, 90, 60}, cliff), image = image_clone(&clean);
    image_add_noise(&image, 0.05, &(Random){11});
    lose_pixel(&image, 30, 20);
    double error = 0.05;
    for (int dtv = 0; dtv <= 1; dtv++) {
        FillCall call = {.options = fill_defaults()};
        call.options.noise = 0.05;
        call.options.dtv = dtv;
        RefitBuffer result = filled(&call, &image);
        assert_at_most(image_rms_difference(&result, &clean), error * (dtv ? 0.9 : 0.5));
        error = image_rms_difference(&result, &clean);
        image_free(&result);
    }
    image_free(&image);
    image_free(&clean);
}

/* How far total variation with these settings moves the fill. */
static double change_by_dtv(const RefitBuffer *image, double lambda, int iterations)
{
    FillCall call = {.options = fill_defaults()};
    RefitBuffer plain = filled(&call, image);
    call.options.dtv = true;
    call.options.dtv_lambda = lambda;
    call.options.dtv_iterations = iterations;
    RefitBuffer result = filled(&call, image);
    const double change = image_rms_difference(&result, &plain);
    image_free(&result);
    image_free(&plain);
    return change;
}

static void dtv_follows_its_lambda_and_its_iterations(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){0, 0, 24, 24}, 1, true, 12);
    image_add_noise(&image, 0.05, &(Random){12});
    lose_all_but(&image, 0.5, &(Random){13});
    const double change = change_by_dtv(&image, 5, 20);
    assert_at_least(change, 0.005);
    assert_at_most(change_by_dtv(&image, 500, 20), change / 3);
    assert_at_most(change_by_dtv(&image, 5, 1), change * 0.7);
    image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reaches_its_floor_on_a_scene),
        cmocka_unit_test(reaches_its_floor_on_a_photograph),
        cmocka_unit_test(a_slope_goes_on_through_a_large_hole),
        cmocka_unit_test(a_large_hole_is_smooth_and_does_not_overshoot),
        cmocka_unit_test(a_round_hole_invents_no_values),
        cmocka_unit_test(an_edge_goes_on_through_a_scratch),
        cmocka_unit_test(smooth_ground_gets_no_terraces),
        cmocka_unit_test(units_do_not_matter),
        cmocka_unit_test(a_tiny_change_stays_tiny),
        cmocka_unit_test(grey_stored_as_colour_gives_the_same),
        cmocka_unit_test(noise_and_dtv_each_smooth_the_known_pixels),
        cmocka_unit_test(dtv_follows_its_lambda_and_its_iterations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
