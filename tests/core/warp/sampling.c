/* What a warp does to detail, edges, alpha and pixels without a value. */
#include "warp/pinning.h"

static const RefitRect ALL = {0, 0, 120, 120}, MIDDLE = {52, 52, 16, 16};
static const double TURN = 6.283185307179586;

/* Scales about the centre, by `along` at this angle and by `across` at right angles to it. */
static Pinning squeeze(double angle, double along, double across)
{
    const double x = 40 * cos(angle), y = 40 * sin(angle);
    return (Pinning){REFIT_WARP_AFFINE, .count = 3,
                     .pins = {{60, 60, 60.3, 60.4},
                              {60 + x, 60 + y, 60.3 + along * x, 60.4 + along * y},
                              {60 - y, 60 + x, 60.3 - across * y, 60.4 + across * x}}};
}

/* The share of a wave's amplitude that is left in the middle. */
static double response(const Pinning *pinning, double angle, double period)
{
    RefitBuffer image = image_new(ALL, 1, false);
    FOR_PIXELS (ALL)
        *buffer_at(&image, x, y) = (float)sin(TURN * (x * cos(angle) + y * sin(angle)) / period);
    RefitBuffer result = pinning_apply(pinning, &image);
    double power = 0;
    FOR_PIXELS (MIDDLE)
        power += pow(*buffer_at(&result, x, y), 2);
    image_free(&image);
    image_free(&result);
    return sqrt(2 * power / (double)rect_area(MIDDLE));
}

/* Linear interpolation would leave 0.72 of the wave. */
static void detail_stays_sharp(void **state)
{
    (void)state;
    const Pinning shift = {.count = 1, .pins = {{0, 0, 0.5, 0.5}}};
    assert_near(response(&shift, 0, 4), 0.884, 0.01);
    const Pinning turn = {.count = 2, .pins = {{60, 60, 60, 60}, {100, 60, 92, 84}}};
    assert_at_least(response(&turn, 1, 4), 0.9);
}

static void shrinking_filters_only_the_way_that_it_shrinks(void **state)
{
    (void)state;
    for (int i = 0; i < 8; i++) {
        const double angle = TURN * i / 16 + (i % 2) * 0.2, scale = i < 4 ? 0.25 : 0.4;
        Pinning pinning = squeeze(angle, scale, 1);
        /* This would be 0.9 cycles in a pixel of the result, and show as a coarse wave. */
        assert_at_most(response(&pinning, angle, 1 / (0.9 * scale)), 0.05);
        assert_at_least(response(&pinning, angle, 5 / scale), 0.9);
        assert_at_least(response(&pinning, angle + TURN / 4, 5), 0.85);
        pinning.draft = true;
        assert_at_least(response(&pinning, angle, 1 / (0.9 * scale)), 0.5);
    }
}

static void fill(const RefitBuffer *image, RefitRect rect, float value, float alpha)
{
    FOR_PIXELS (rect) {
        float *pixel = buffer_at(image, x, y);
        for (int c = 0; c < image->channels; c++)
            pixel[c] = value;
        pixel[image->channels] = alpha;
    }
}

static void hidden_colours_make_no_fringe(void **state)
{
    (void)state;
    Random random = {1};
    const float hidden[] = {0, 1e6f, NAN};
    for (int trial = 0; trial < 6; trial++) {
        RefitBuffer image = image_new(ALL, trial % 2 ? 3 : 1, true);
        fill(&image, ALL, hidden[trial % 3], 0);
        fill(&image, (RefitRect){30, 30, 60, 60}, 0.75f, 1);
        const Pinning pinning = pinning_random(ALL, 5, 6, &random);
        RefitBuffer result = pinning_apply(&pinning, &image);
        int partial = 0;
        FOR_PIXELS (ALL) {
            const float *pixel = buffer_at(&result, x, y), alpha = pixel[image.channels];
            assert_true(alpha >= 0 && alpha <= 1);
            assert_true(isfinite(pixel[0]));
            if (alpha > 0)
                assert_near(pixel[0], 0.75, 1e-5);
            partial += alpha > 0.1f && alpha < 0.9f;
        }
        assert_at_least(partial, 50);
        image_free(&image);
        image_free(&result);
    }
}

static void colours_stay_in_bounds_where_alpha_fades(void **state)
{
    (void)state;
    Random random = {2};
    RefitBuffer image = image_new(ALL, 1, true);
    FOR_PIXELS (ALL) {
        const float value = (float)random_uniform(&random);
        fill(&image, (RefitRect){x, y, 1, 1}, value, random_uniform(&random) < 0.3);
    }
    const Pinning pinning = squeeze(0.5, 1.3, 0.9);
    RefitBuffer result = pinning_apply(&pinning, &image);
    FOR_PIXELS (ALL)
        assert_near(*buffer_at(&result, x, y), 0.5, 1.5);
    image_free(&image);
    image_free(&result);
}

static void the_outline_is_antialiased(void **state)
{
    (void)state;
    RefitBuffer image = image_new(ALL, 3, true);
    fill(&image, ALL, 0.5f, 1);
    const Pinning shift = {.count = 1, .pins = {{0, 0, 2.25, 0}}};
    RefitBuffer result = pinning_apply(&shift, &image);
    for (int x = 0; x < ALL.width; x++)
        assert_near(buffer_at(&result, x, 0)[3], x < 2 ? 0 : x == 2 ? 0.75 : 1, x == 2 ? 1e-6 : 0);
    image_free(&result);

    /* Each row holds as much of a turned square as it should. */
    const Pinning turn = {REFIT_WARP_SIMILARITY, .count = 2,
                          .pins = {{0, 0, 30.2, 20}, {120, 0, 90.2, 26}}};
    result = pinning_apply(&turn, &image);
    for (int y = 30; y < 75; y++) {
        double covered = 0;
        for (int x = 0; x < 60; x++)
            covered += buffer_at(&result, x, y)[3];
        assert_near(covered, 60 - (30.2 - 0.1 * (y + 0.5 - 20)), 0.02);
    }
    image_free(&image);
    image_free(&result);
}

static void voids_move_along_and_do_not_spread(void **state)
{
    (void)state;
    const float voids[] = {NAN, INFINITY, -3.4e38f};
    for (int trial = 0; trial < 6; trial++) {
        RefitBuffer image = image_new(ALL, trial % 2 ? 3 : 1, trial >= 3);
        FOR_PIXELS (ALL)
            *buffer_at(&image, x, y) = rect_has_pixel(MIDDLE, x, y) ? voids[trial % 3] : 1000;
        Pinning pinning = squeeze(0.6, trial % 2 ? 0.5 : 1.25, 1);
        pinning.outside = REFIT_OUTSIDE_EDGE;
        RefitBuffer result = pinning_apply(&pinning, &image);
        int count = 0;
        FOR_PIXELS (ALL) {
            const float *pixel = buffer_at(&result, x, y);
            if (fabsf(*pixel) < 1e30f)
                assert_near(*pixel, 1000, 0.01);
            else
                count++;
            assert_true(!image.alpha || pixel[image.channels] == 1);
        }
        assert_near(count, (trial % 2 ? 0.5 : 1.25) * (double)rect_area(MIDDLE), 8);
        image_free(&image);
        image_free(&result);
    }
}

/* Drags what is at x = 30 over what is at x = 80. */
static const Pinning FOLD = {
    .falloff = 2,
    .outside = REFIT_OUTSIDE_EDGE,
    .count = 4,
    .pins = {{30, 60, 84, 62}, {80, 60, 80, 60}, {80, 20, 80, 20}, {80, 100, 80, 100}}};

static void a_fold_keeps_alpha_even(void **state)
{
    (void)state;
    RefitBuffer image = image_new(ALL, 3, true);
    for (int half = 0; half <= 1; half++) {
        fill(&image, ALL, 0.25f, half ? 0.5f : 1);
        RefitBuffer result = pinning_apply(&FOLD, &image);
        assert_at_most(image_max_difference(&result, &image), 1e-6);
        image_free(&result);
    }
    image_free(&image);
}

static void empty_sheets_hide_nothing(void **state)
{
    (void)state;
    RefitBuffer image = image_new(ALL, 1, true);
    fill(&image, ALL, 0, 0);
    fill(&image, (RefitRect){70, 0, 50, 120}, 0.25f, 1);
    fill(&image, (RefitRect){27, 57, 6, 6}, 1, 1);
    RefitBuffer result = pinning_apply(&FOLD, &image);
    assert_near(*buffer_at(&result, 84, 62), 1, 1e-5);
    assert_near(*buffer_at(&result, 80, 54), 0.25, 1e-5);
    const RefitRect body = {80, 50, 30, 24};
    FOR_PIXELS (body)
        assert_near(buffer_at(&result, x, y)[1], 1, 0);
    image_free(&image);
    image_free(&result);
}

/* In a ramp, the outline is the only jump. Without antialiasing it would be from one pixel to the
 * next in every row. */
static void the_outline_of_a_fold_is_antialiased(void **state)
{
    (void)state;
    RefitBuffer image = image_new(ALL, 1, false);
    FOR_PIXELS (ALL)
        *buffer_at(&image, x, y) = x;
    RefitBuffer result = pinning_apply(&FOLD, &image);
    int softened = 0;
    for (int y = 50; y < 74; y++) {
        double steepest = 0, whole = 0;
        for (int x = 80; x < 115; x++) {
            const float *pixel = buffer_at(&result, x, y);
            if (pixel[1] - pixel[0] > steepest)
                steepest = pixel[1] - pixel[0], whole = pixel[2] - pixel[-1];
        }
        assert_at_least(whole, 15);
        softened += steepest < 0.75 * whole;
    }
    assert_at_least(softened, 8);
    image_free(&image);
    image_free(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(detail_stays_sharp),
        cmocka_unit_test(shrinking_filters_only_the_way_that_it_shrinks),
        cmocka_unit_test(hidden_colours_make_no_fringe),
        cmocka_unit_test(colours_stay_in_bounds_where_alpha_fades),
        cmocka_unit_test(the_outline_is_antialiased),
        cmocka_unit_test(voids_move_along_and_do_not_spread),
        cmocka_unit_test(a_fold_keeps_alpha_even),
        cmocka_unit_test(empty_sheets_hide_nothing),
        cmocka_unit_test(the_outline_of_a_fold_is_antialiased),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
