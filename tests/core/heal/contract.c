/* Heal's regions, threads, instruction sets and manners. */
#include "filters/heal/patch.h"
#include "heal/case.h"

static RefitStatus apply(const void *options, const RefitBuffer *image, const RefitBuffer *input,
                         const RefitBuffer *output, RefitRun *run)
{
    (void)image;
    RefitHeal *made;
    RefitStatus status = heal_case_analyse(options, &made, run);
    if (status == REFIT_OK)
        status = refit_heal(made, input, output, run);
    refit_heal_free(made);
    return status;
}

static void any_region_on_any_threads_gives_the_same_bits(void **state)
{
    (void)state;
    Random random = {1};
    /* One hole, which shares its trials and bands; then a spot, and a scratch in two sections. */
    for (int many = 0; many < 2; many++) {
        HealCase heal =
            heal_case_new(image_scene((RefitRect){-7, 3, many ? 190 : 90, 80}, 3, false, 1));
        image_add_noise(&heal.image, 0.03, &random);
        heal_case_select_disc(&heal, 30, many ? 15 : 40, many ? 4 : 16);
        for (int x = -7; many && x < 180; x++)
            heal_case_select_disc(&heal, x, 70, 1);
        check_regions_and_threads(&(Filter){apply, &heal, 0}, &heal.image, &random);
        heal_case_free(&heal);
    }
}

static void assert_close(const Quad *actual, const Quad *expected, int count)
{
    for (int i = 0; i < count; i++)
        for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
            assert_at_most(fabsf(actual[i][c] - expected[i][c]),
                           1e-5 * (10 + fabsf(expected[i][c])));
}

static void every_kernel_agrees_with_the_reference(void **state)
{
    (void)state;
    enum {
        STRIDE = 11,
        SIZE = STRIDE * HEAL_PATCH
    };
    Random random = {2};
    for (int cursor = 0; next_instruction_set(&cursor);) {
        Quad planes[5][SIZE], *target = planes[0], *weights = planes[1], *origin = planes[2];
        for (int i = 0; i < SIZE; i++)
            for (int c = 0; c < REFIT_MAX_CHANNELS; c++) {
                target[i][c] = (float)random_normal(&random);
                origin[i][c] = (float)random_normal(&random);
                weights[i][c] = (float)random_uniform(&random);
                planes[3][i][c] = planes[4][i][c] = (float)random_normal(&random);
            }
        Isa isa;
        assert_null(isa_choose(&isa));
        const HealKernels *tuned = heal_kernels_for(isa), *reference = &heal_kernels_reference;
        const HealMoments actual = tuned->compare(target, weights, origin + 1, STRIDE);
        const HealMoments expected = reference->compare(target, weights, origin + 1, STRIDE);
        assert_close(&actual.mean, &expected.mean, 1);
        assert_close(&actual.square, &expected.square, 1);
        tuned->add(planes[3] + 2, STRIDE, origin, STRIDE - 1, weights, 0.7f, target[0]);
        reference->add(planes[4] + 2, STRIDE, origin, STRIDE - 1, weights, 0.7f, target[0]);
        assert_close(planes[3], planes[4], SIZE);
    }
}

/* Rounding sends the search down other paths, so whole results agree only where one is right. */
static void every_instruction_set_finds_the_references_pattern(void **state)
{
    (void)state;
    HealCase heal = heal_case_new(heal_pattern((RefitRect){0, 0, 90, 80}, 3, false, 7, 5));
    heal_case_select_disc(&heal, 40, 40, 16);
    check_against_reference(&(Filter){apply, &heal, 0}, &heal.image, 1e-3);
    heal_case_free(&heal);
}

static void it_has_good_manners(void **state)
{
    (void)state;
    /* Deep enough for several trials, with a source that is read apart and alpha to continue. */
    HealCase heal = heal_case_new(image_scene((RefitRect){0, 0, 260, 60}, 1, true, 3));
    heal_case_select_disc(&heal, 0, 0, 16);
    buffer_at(&heal.image, 20, 20)[1] = 0.7f;
    heal.source = image_new((RefitRect){210, 5, 46, 46}, 1, false);
    FOR_PIXELS (heal.source.rect)
        *buffer_at(&heal.source, x, y) = 1;
    check_good_manners(&(Filter){apply, &heal, 0}, &heal.image);
    heal_case_free(&heal);
}

static bool cancel_past(void *user, double fraction)
{
    double *limit_and_last = user;
    assert_at_least(fraction, limit_and_last[1]);
    limit_and_last[1] = fraction;
    return fraction < limit_and_last[0];
}

static void progress_rises_and_a_hole_can_be_cancelled_half_done(void **state)
{
    (void)state;
    HealCase heal = heal_case_new(image_scene((RefitRect){0, 0, 400, 400}, 1, false, 4));
    heal_case_select_disc(&heal, 200, 200, 110);
    RefitRun run;
    refit_run_init(&run, sizeof run);
    run.progress = cancel_past;
    run.user = (double[]){0.3, 0};
    RefitHeal *made;
    assert_int_equal(heal_case_analyse(&heal, &made, &run), REFIT_ERROR_CANCELLED);
    assert_null(made);
    heal_case_free(&heal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_region_on_any_threads_gives_the_same_bits),
        cmocka_unit_test(every_kernel_agrees_with_the_reference),
        cmocka_unit_test(every_instruction_set_finds_the_references_pattern),
        cmocka_unit_test(it_has_good_manners),
        cmocka_unit_test(progress_rises_and_a_hole_can_be_cancelled_half_done),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
