/* Every instruction set against the reference. */
#include "enlarging.h"
#include "filters/enlarge/group.h"

enum {
    WIDTH = 112,
    HEIGHT = 32,
    MOST_GROUPS = WIDTH * HEIGHT / (ENLARGE_STEP * ENLARGE_STEP)
};

static RefitBuffer blank(void)
{
    return image_new((RefitRect){0, 0, WIDTH, HEIGHT}, 1, false);
}

static RefitBuffer grainy_scene(void)
{
    const RefitBuffer image = image_scene((RefitRect){0, 0, WIDTH, HEIGHT}, 1, false, 1);
    image_add_noise(&image, 0.02, &(Random){1});
    return image;
}

/* A band of the picture is not busy. */
static int find(EnlargeFindGroups *kernel, const RefitBuffer *image, EnlargeGroup *groups)
{
    RefitBuffer busy = blank(), spare = blank();
    FOR_PIXELS (busy.rect)
        *buffer_at(&busy, x, y) = x < 20 || x > 70;
    EnlargeSearch search = {image->pixels, busy.pixels, spare.pixels, WIDTH, HEIGHT, 7, 9, {{0}}};
    enlarge_list_candidates(search.candidates);
    const int count = kernel(&search, groups);
    image_free(&busy);
    image_free(&spare);
    return count;
}

static double distance(const float *plane, int a, int b)
{
    double sum = 0;
    FOR_PIXELS (((RefitRect){0, 0, ENLARGE_PATCH, ENLARGE_PATCH}))
        sum += pow(plane[a + y * WIDTH + x] - plane[b + y * WIDTH + x], 2);
    return sum;
}

static Isa forced_isa(void)
{
    Isa isa;
    assert_null(isa_choose(&isa));
    return isa;
}

/* Members that all but tie may change places. */
static void the_search_finds_the_nearest_patches(void **state)
{
    (void)state;
    RefitBuffer image = grainy_scene();
    EnlargeGroup expected[MOST_GROUPS], found[MOST_GROUPS];
    const int count = find(enlarge_find_groups_reference, &image, expected);
    assert_int_equal(count, 3 * 9);
    for (int cursor = 0; next_instruction_set(&cursor);) {
        assert_int_equal(find(KERNEL_PICK(enlarge_find_groups, forced_isa()), &image, found),
                         count);
        for (int i = 0; i < count; i++)
            for (int k = 0; k < ENLARGE_MEMBERS; k++) {
                const double least = distance(image.pixels, expected[i].at[0], expected[i].at[k]);
                assert_near(distance(image.pixels, expected[i].at[0], found[i].at[k]), least,
                            1e-4 * least);
            }
    }
    image_free(&image);
}

static void the_fit_follows_the_formula(void **state)
{
    (void)state;
    RefitBuffer image = grainy_scene();
    EnlargeGroup groups[MOST_GROUPS];
    const int count = find(enlarge_find_groups_reference, &image, groups);
    static const float strengths[] = {2, 0.05f, 0.003f};
    for (int i = 0; i < COUNT(strengths); i++) {
        RefitBuffer found = blank(), votes = blank(), zero = blank();
        enlarge_fit_groups_reference(
            &(EnlargeFit){image.pixels, WIDTH, strengths[i], found.pixels, votes.pixels}, groups,
            count);
        for (int cursor = 0; next_instruction_set(&cursor);) {
            RefitBuffer own_found = blank(), own_votes = blank();
            KERNEL_PICK(enlarge_fit_groups, forced_isa())
            (&(EnlargeFit){image.pixels, WIDTH, strengths[i], own_found.pixels, own_votes.pixels},
             groups, count);
            assert_at_most(image_max_difference(&own_found, &found) /
                               image_max_difference(&found, &zero),
                           1e-3);
            assert_at_most(image_max_difference(&own_votes, &votes) /
                               image_max_difference(&votes, &zero),
                           1e-3);
            image_free(&own_found);
            image_free(&own_votes);
        }
        image_free(&found);
        image_free(&votes);
        image_free(&zero);
    }
    image_free(&image);
}

/* Rounding changes some groups, so single pixels may differ by more. */
static void whole_results_agree_to_a_part_of_a_level(void **state)
{
    (void)state;
    RefitBuffer image = image_scene((RefitRect){0, 0, 14, 12}, 3, false, 2);
    force_instruction_set("reference");
    RefitBuffer expected = enlarged(&image, 2.2, REFIT_ENLARGE_AUTO);
    for (int cursor = 0; next_instruction_set(&cursor);) {
        RefitBuffer result = enlarged(&image, 2.2, REFIT_ENLARGE_AUTO);
        assert_at_most(image_rms_difference(&result, &expected), 0.5 / 255);
        image_free(&result);
    }
    image_free(&expected);
    image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_search_finds_the_nearest_patches),
        cmocka_unit_test(the_fit_follows_the_formula),
        cmocka_unit_test(whole_results_agree_to_a_part_of_a_level),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
