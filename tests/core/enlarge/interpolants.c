/* The plain methods against known functions. */
#include "enlarging.h"

/* The largest error on a wave of so many pixels a period. The picture holds half a period down, and
 * a whole one across, so that its mirror images continue it. */
static double wave_error(RefitEnlargeMethod method, int period)
{
    RefitBuffer image = image_new((RefitRect){0, 0, period, period / 2}, 1, false);
    const double turn = 2 * acos(-1) / period;
    FOR_PIXELS (image.rect)
        *buffer_at(&image, x, y) = (float)(cos(turn * (x + 0.5)) * cos(turn * (y + 0.5)));
    RefitBuffer result = enlarged(&image, 2.5, method);
    double largest = 0;
    FOR_PIXELS (result.rect) {
        const double error = fabs(*buffer_at(&result, x, y) -
                                  cos(turn * (x + 0.5) / 2.5) * cos(turn * (y + 0.5) / 2.5));
        largest = error <= largest ? largest : error;
    }
    image_free(&image);
    image_free(&result);
    return largest;
}

static void each_has_its_order_of_accuracy(void **state)
{
    (void)state;
    /* A sinc that is cut short does not reproduce a slope exactly. */
    static const double orders[] = {[REFIT_ENLARGE_NEAREST] = 1,
                                    [REFIT_ENLARGE_LINEAR] = 2,
                                    [REFIT_ENLARGE_CUBIC] = 3,
                                    [REFIT_ENLARGE_SPLINE] = 4,
                                    [REFIT_ENLARGE_SINC] = 1};
    for (int method = REFIT_ENLARGE_NEAREST; method <= LAST_METHOD; method++) {
        const int period = method == REFIT_ENLARGE_SPLINE ? 16 : 48;
        assert_near(log2(wave_error(method, period) / wave_error(method, 2 * period)),
                    orders[method], 0.2);
    }
}

static void sinc_keeps_fine_waves_better_than_cubic(void **state)
{
    (void)state;
    assert_at_most(wave_error(REFIT_ENLARGE_SINC, 4), wave_error(REFIT_ENLARGE_CUBIC, 4) / 2);
}

static void each_passes_through_the_samples(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){-4, 7, 11, 9}, 4, false, 1);
    for (int method = REFIT_ENLARGE_NEAREST; method <= LAST_METHOD; method++)
        for (int factor = 1; factor <= 7; factor += 2) {
            RefitBuffer result = enlarged(&image, factor, method);
            FOR_PIXELS (image.rect)
                assert_memory_equal(buffer_at(&result, (x + 4) * factor + factor / 2,
                                              (y - 7) * factor + factor / 2),
                                    buffer_at(&image, x, y), 4 * sizeof(float));
            image_free(&result);
        }
    image_free(&image);
}

static void alpha_weighs_the_colours(void **state)
{
    (void)state;
    const RefitBuffer image = {(float[]){1, 1, 0, 0.2f}, 0, {0, 0, 2, 1}, 1, true};
    RefitBuffer result = enlarged(&image, 2, REFIT_ENLARGE_LINEAR);
    assert_near(buffer_at(&result, 1, 0)[0], 0.75 / (0.75 + 0.25 * 0.2), 1e-6);
    assert_near(buffer_at(&result, 1, 0)[1], 0.75 + 0.25 * 0.2, 1e-6);
    image_free(&result);
}

static void weights_that_cancel_do_not_blow_a_colour_up(void **state)
{
    (void)state;
    Random random = {1};
    RefitBuffer image = image_new((RefitRect){0, 0, 24, 24}, 1, true);
    FOR_PIXELS (image.rect) {
        buffer_at(&image, x, y)[0] = (float)random_uniform(&random);
        buffer_at(&image, x, y)[1] = random_uniform(&random) < 0.3;
    }
    for (int method = REFIT_ENLARGE_CUBIC; method <= LAST_METHOD; method++) {
        RefitBuffer result = enlarged(&image, 3.3, method);
        FOR_PIXELS (result.rect)
            assert_near(*buffer_at(&result, x, y), 0.5, 2);
        image_free(&result);
    }
    image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_has_its_order_of_accuracy),
        cmocka_unit_test(sinc_keeps_fine_waves_better_than_cubic),
        cmocka_unit_test(each_passes_through_the_samples),
        cmocka_unit_test(alpha_weighs_the_colours),
        cmocka_unit_test(weights_that_cancel_do_not_blow_a_colour_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
