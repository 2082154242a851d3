/* The knots are an even, independent sample. */
#include "support/images.h"

static const RefitRect AREA = {-100, -150, 400, 400};

static void assert_near_share(int count, double share)
{
    const double n = (double)rect_area(AREA);
    assert_at_most(fabs(count - n * share), 5 * sqrt(n * share));
}

static void the_share_is_the_fraction_and_fractions_nest(void **state)
{
    (void)state;
    int few = 0, many = 0;
    FOR_PIXELS (AREA) {
        few += refit_is_knot(7, 0.01, x, y);
        many += refit_is_knot(7, 0.5, x, y);
        assert_true(refit_is_knot(7, 0.01, x, y) <= refit_is_knot(7, 0.5, x, y));
        assert_true(refit_is_knot(7, 1, x, y));
    }
    assert_near_share(few, 0.01);
    assert_near_share(many, 0.5);
}

static void neighbours_and_seeds_are_independent(void **state)
{
    (void)state;
    static const int shifts[][3] = {{0, 1, 0},  {0, 0, 1}, {0, 1, 1},  {0, -1, 1}, {0, 16, 0},
                                    {0, 0, 16}, {1, 0, 0}, {1, -1, 0}, {1, 0, -1}};
    for (int i = 0; i < COUNT(shifts); i++) {
        int both = 0;
        FOR_PIXELS (AREA)
            both += refit_is_knot(0, 0.25, x, y) &&
                    refit_is_knot(shifts[i][0], 0.25, x + shifts[i][1], y + shifts[i][2]);
        assert_near_share(both, 0.25 * 0.25);
    }
}

/* Saved filters name a seed, so its knots must never change. */
static void the_knots_of_a_seed_are_fixed(void **state)
{
    (void)state;
    uint64_t knots = 0;
    FOR_PIXELS (((RefitRect){-4, -4, 8, 8}))
        knots = knots << 1 | refit_is_knot(1, 0.5, x, y);
    assert_int_equal(knots, 0x8c2089ecf24de558u);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_share_is_the_fraction_and_fractions_nest),
        cmocka_unit_test(neighbours_and_seeds_are_independent),
        cmocka_unit_test(the_knots_of_a_seed_are_fixed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
