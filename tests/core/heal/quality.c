/* What a healed hole looks like, on pictures whose right answer is known. */
#include "heal/case.h"

static const RefitRect ALL = {0, 0, 200, 160};

static void a_pattern_continues_exactly(void **state)
{
    (void)state;
    static const int periods[][2] = {{5, 7}, {13, 11}, {24, 9}};
    for (int i = 0; i < COUNT(periods); i++) {
        HealCase heal = heal_case_new(heal_pattern(ALL, 3, false, periods[i][0], periods[i][1]));
        heal_case_select_disc(&heal, 90, 80, 26);
        heal_case_select_disc(&heal, 199, 0, 20);
        heal_case_select_disc(&heal, 0, 100, 9);
        heal_case_run(&heal);
        assert_at_most(heal_case_error(&heal, &heal.image), 1e-3);
        heal_case_free(&heal);
    }
}

/* Heals a disc in `truth` with a little noise, and gives the error. */
static double error_with_noise(RefitBuffer truth, double x, double y, double radius)
{
    HealCase heal = heal_case_new(image_clone(&truth));
    image_add_noise(&heal.image, 0.01, &(Random){2});
    heal_case_select_disc(&heal, x, y, radius);
    heal_case_run(&heal);
    const double error = heal_case_error(&heal, &truth);
    heal_case_free(&heal);
    image_free(&truth);
    return error;
}

static void a_thin_line_crosses_a_wide_hole(void **state)
{
    (void)state;
    for (int degrees = 7; degrees < 180; degrees += 55) {
        const RefitBuffer truth = image_new(ALL, 1, false);
        const double angle = degrees * M_PI / 180;
        FOR_PIXELS (ALL) {
            const double off = (y - 84) * cos(angle) - (x - 103) * sin(angle);
            *buffer_at(&truth, x, y) = (float)(0.7 - 0.5 * exp(-off * off / 4));
        }
        /* Without the line it would be 0.11. */
        assert_at_most(error_with_noise(truth, 100, 80, 34), 0.04);
    }
}

static void a_horizon_runs_straight_to_the_edge_of_the_picture(void **state)
{
    (void)state;
    const RefitBuffer truth = image_new(ALL, 1, false);
    FOR_PIXELS (ALL)
        *buffer_at(&truth, x, y) = (float)(0.5 + 0.2 * tanh(y - 70 - 0.08 * x));
    /* Each pixel that it is off adds about 0.025. */
    assert_at_most(error_with_noise(truth, 5, 80, 45), 0.04);
}

/* RMS of the steps to the right, between two pixels of which `selected` are selected. */
static double grain_of(const HealCase *heal, int selected)
{
    double sum = 0, count = 0;
    FOR_PIXELS (((RefitRect){0, 0, ALL.width - 1, ALL.height}))
        if (heal_case_is_selected(heal, x, y) + heal_case_is_selected(heal, x + 1, y) == selected) {
            sum += pow(*buffer_at(&heal->result, x + 1, y) - *buffer_at(&heal->result, x, y), 2);
            count++;
        }
    return sqrt(sum / count);
}

static void a_grainy_gradient_keeps_its_tones_and_its_grain_without_a_seam(void **state)
{
    (void)state;
    RefitBuffer truth = image_new(ALL, 3, false);
    FOR_PIXELS (ALL)
        for (int c = 0; c < 3; c++)
            buffer_at(&truth, x, y)[c] = (float)(0.2 + 0.002 * x + 0.001 * c * y);
    HealCase heal = heal_case_new(image_clone(&truth));
    image_add_noise(&heal.image, 0.02, &(Random){3});
    heal_case_select_disc(&heal, 100, 80, 32);
    heal_case_run(&heal);
    assert_at_most(heal_case_error(&heal, &truth), 0.022);
    assert_at_most(fabs(grain_of(&heal, 2) / grain_of(&heal, 0) - 1), 0.1);
    assert_at_most(fabs(grain_of(&heal, 1) / grain_of(&heal, 0) - 1), 0.2);
    heal_case_free(&heal);
    image_free(&truth);
}

static void the_sections_of_a_long_hole_join(void **state)
{
    (void)state;
    HealCase heal = heal_case_new(heal_pattern((RefitRect){0, 0, 420, 200}, 1, false, 11, 7));
    for (int x = 0; x < 420; x += 2)
        heal_case_select_disc(&heal, x, 10 + 0.43 * x, 3);
    heal_case_run(&heal);
    assert_at_most(heal_case_error(&heal, &heal.image), 1e-3);
    heal_case_free(&heal);
}

static void a_draft_has_the_tones_of_the_result(void **state)
{
    (void)state;
    HealCase heal = heal_case_new(image_new((RefitRect){0, 0, 300, 240}, 1, false));
    FOR_PIXELS (heal.image.rect)
        *buffer_at(&heal.image, x, y) = (float)(0.5 + 0.2 * tanh((y - 110) / 4.0));
    heal_case_select_disc(&heal, 150, 120, 66);
    heal.options.draft = true;
    heal_case_run(&heal);
    assert_at_most(heal_case_error(&heal, &heal.image), 0.02);
    heal_case_free(&heal);
}

static void a_draft_of_a_large_hole_stops_before_the_grain(void **state)
{
    (void)state;
    HealCase heal = heal_case_new(image_new(ALL, 1, false));
    image_add_noise(&heal.image, 0.02, &(Random){4});
    heal_case_select_disc(&heal, 66, 80, 64);
    heal.options.draft = true;
    heal_case_run(&heal);
    assert_at_most(grain_of(&heal, 2), 0.4 * grain_of(&heal, 0));
    heal_case_free(&heal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pattern_continues_exactly),
        cmocka_unit_test(a_thin_line_crosses_a_wide_hole),
        cmocka_unit_test(a_horizon_runs_straight_to_the_edge_of_the_picture),
        cmocka_unit_test(a_grainy_gradient_keeps_its_tones_and_its_grain_without_a_seam),
        cmocka_unit_test(the_sections_of_a_long_hole_join),
        cmocka_unit_test(a_draft_has_the_tones_of_the_result),
        cmocka_unit_test(a_draft_of_a_large_hole_stops_before_the_grain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
