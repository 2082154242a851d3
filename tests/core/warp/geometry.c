/* Where things land. */
#include <string.h>

#include "filters/warp/warp.h"
#include "warp/pinning.h"

typedef struct {
    long double x, y;
} Exact;

/* The paper's f(v), as it is written there: a sum of q^_j A_j, with the matrices A_j. */
static Exact formula(const Pinning *pinning, double x, double y)
{
    long double w[PINNING_MOST], total = 0;
    Exact p_star = {0}, q_star = {0};
    for (int i = 0; i < pinning->count; i++) {
        const RefitPin *pin = &pinning->pins[i];
        w[i] = pow(hypot(pin->from_x - x, pin->from_y - y), -2 * pinning->falloff);
        total += w[i];
        p_star = (Exact){p_star.x + w[i] * pin->from_x, p_star.y + w[i] * pin->from_y};
        q_star = (Exact){q_star.x + w[i] * pin->to_x, q_star.y + w[i] * pin->to_y};
    }
    p_star = (Exact){p_star.x / total, p_star.y / total};
    q_star = (Exact){q_star.x / total, q_star.y / total};
    const Exact v = {x - p_star.x, y - p_star.y};

    long double xx = 0, xy = 0, yy = 0;
    for (int i = 0; i < pinning->count; i++) {
        const Exact p = {pinning->pins[i].from_x - p_star.x, pinning->pins[i].from_y - p_star.y};
        xx += w[i] * p.x * p.x, xy += w[i] * p.x * p.y, yy += w[i] * p.y * p.y;
    }
    Exact f = {0};
    for (int i = 0; i < pinning->count; i++) {
        const Exact p = {pinning->pins[i].from_x - p_star.x, pinning->pins[i].from_y - p_star.y};
        const Exact q = {pinning->pins[i].to_x - q_star.x, pinning->pins[i].to_y - q_star.y};
        long double along = w[i] * (p.x * v.x + p.y * v.y) / (xx + yy);
        long double across = w[i] * (p.x * v.y - p.y * v.x) / (xx + yy);
        if (pinning->mode == REFIT_WARP_AFFINE) {
            along = w[i] * ((v.x * yy - v.y * xy) * p.x + (v.y * xx - v.x * xy) * p.y) /
                    (xx * yy - xy * xy);
            across = 0;
        }
        f = (Exact){f.x + along * q.x - across * q.y, f.y + along * q.y + across * q.x};
    }
    const long double scale =
        pinning->mode == REFIT_WARP_RIGID ? hypotl(v.x, v.y) / hypotl(f.x, f.y) : 1;
    return (Exact){q_star.x + scale * f.x, q_star.y + scale * f.y};
}

static double miss(const Pinning *pinning, RefitPin traced)
{
    const Exact landed = formula(pinning, traced.from_x, traced.from_y);
    return (double)hypotl(landed.x - traced.to_x, landed.y - traced.to_y);
}

static RefitWarp *analysed(const Pinning *pinning, RefitRect image)
{
    RefitWarp *warp;
    assert_int_equal(pinning_analyse(pinning, image, &warp, NULL), REFIT_OK);
    return warp;
}

/* Half of the points lie close to a pin, where the map bends most. */
static void check_traces(const Pinning *pinning, RefitRect image, Random *random)
{
    RefitWarp *warp = analysed(pinning, image);
    for (int i = 0; i < 200; i++) {
        RefitPin point = {.to_x = image.x + image.width * random_uniform(random)};
        point.to_y = image.y + image.height * random_uniform(random);
        if (i % 2) {
            point = pinning->pins[i / 2 % pinning->count];
            point.to_x += random_normal(random);
            point.to_y += random_normal(random);
        }
        if (refit_warp_trace(warp, &point))
            assert_at_most(miss(pinning, point), 0.3);
        else
            assert_true(i % 2);
    }
    refit_warp_free(warp);
}

static void the_inverse_undoes_the_formula(void **state)
{
    (void)state;
    Random random = {1};
    for (int trial = 0; trial < 45; trial++) {
        const RefitRect image =
            trial % 5 ? (RefitRect){-50, 20, 300, 200} : (RefitRect){0, 0, 6000, 4000};
        const Pinning pinning = pinning_random(image, 3 + trial % 6, image.width / 60.0, &random);
        check_traces(&pinning, image, &random);
    }
}

static void close_pins_can_be_pulled_apart(void **state)
{
    (void)state;
    Random random = {2};
    for (int mode = 0; mode < 3; mode++) {
        const Pinning pinning = {
            (RefitWarpMode)mode, 1, .count = 4,
            .pins = {{50, 40, 30, 38}, {50.25, 40, 75, 44}, {5, 5, 5, 5}, {90, 75, 90, 75}}};
        check_traces(&pinning, (RefitRect){0, 0, 100, 80}, &random);
    }
}

/* Beside the close pins the others weigh 1e-16, and yet they alone decide the way across. */
static void the_faintest_pins_still_count(void **state)
{
    (void)state;
    Random random = {5};
    const Pinning pinning = {
        REFIT_WARP_AFFINE, REFIT_WARP_MAX_FALLOFF, .count = 3,
        .pins = {{200, 200, 200, 200}, {203, 204, 203, 204}, {700, 100, 1900, 50}}};
    check_traces(&pinning, (RefitRect){0, 0, 2000, 400}, &random);
}

static void a_dot_lands_where_the_formula_sends_it(void **state)
{
    (void)state;
    static const double falloffs[] = {0.25, 0.5, 1, 2, 4};
    Pinning pinning = {
        .count = 5,
        .pins = {
            {8, 8, 10, 6}, {88, 10, 85, 12}, {10, 62, 9, 60}, {86, 64, 88, 60}, {47, 35, 51, 38}}};
    RefitBuffer image = image_new((RefitRect){0, 0, 96, 72}, 1, false);
    FOR_PIXELS (image.rect)
        *buffer_at(&image, x, y) = x % 24 == 16 && y % 18 == 14 && x < 80 && y < 60;
    for (int trial = 0; trial < 3 * COUNT(falloffs); trial++) {
        pinning.mode = (RefitWarpMode)(trial % 3);
        pinning.falloff = falloffs[trial / 3];
        RefitBuffer result = pinning_apply(&pinning, &image);
        for (int dot = 0; dot < 9; dot++) {
            const int column = dot % 3, row = dot / 3;
            const Exact to = formula(&pinning, 16.5 + 24 * column, 14.5 + 18 * row);
            double mass = 0, sum_x = 0, sum_y = 0;
            const RefitRect around = rect_grow((RefitRect){(int)to.x, (int)to.y, 1, 1}, 4);
            FOR_PIXELS (around) {
                /* As an image shows it, without the cubic's negative ring. */
                const double value = fmax(*buffer_at(&result, x, y), 0);
                mass += value, sum_x += value * (x + 0.5), sum_y += value * (y + 0.5);
            }
            assert_at_most(hypot(sum_x / mass - (double)to.x, sum_y / mass - (double)to.y), 0.25);
        }
        image_free(&result);
    }
    image_free(&image);
}

static void whole_shifts_copy_every_bit(void **state)
{
    (void)state;
    Random random = {3};
    const Pinning cases[] = {
        {.count = 0},
        {REFIT_WARP_AFFINE, .count = 2, .pins = {{1.3, 2, 1.3, 2}, {9, 4.7, 9, 4.7}}},
        {.count = 1, .pins = {{10.3, 0.1, 15.3, -2.9}}},
        {.outside = REFIT_OUTSIDE_EDGE, .count = 1, .pins = {{0, 0, -4, 1}}},
        {.count = 1, .pins = {{0, 0, 1000, 0}}}};
    for (int trial = 0; trial < 8 * COUNT(cases); trial++) {
        const Pinning *pinning = &cases[trial % COUNT(cases)];
        const RefitPin *pin = pinning->pins;
        RefitBuffer image = image_random(24, 20, &random), result = pinning_apply(pinning, &image);
        const RefitRect all = image.rect;
        FOR_PIXELS (all) {
            static const float nothing[REFIT_MAX_CHANNELS + 1];
            const int u = x - (int)lround(pin->to_x - pin->from_x),
                      v = y - (int)lround(pin->to_y - pin->from_y);
            const bool empty = !rect_has_pixel(all, u, v) && image.alpha &&
                               pinning->outside == REFIT_OUTSIDE_TRANSPARENT;
            const float *nearest =
                buffer_at(&image, int_min(int_max(u, all.x), all.x + all.width - 1),
                          int_min(int_max(v, all.y), all.y + all.height - 1));
            assert_memory_equal(buffer_at(&result, x, y), empty ? nothing : nearest,
                                buffer_depth(&image) * sizeof(float));
        }
        image_free(&image);
        image_free(&result);
    }
}

static void check_same_picture(const Pinning *a, const Pinning *b, double tolerance)
{
    RefitBuffer image = image_scene((RefitRect){0, 0, 48, 40}, 3, true, 1);
    RefitBuffer first = pinning_apply(a, &image), second = pinning_apply(b, &image);
    assert_at_most(image_max_difference(&first, &second), tolerance);
    assert_at_least(image_max_difference(&first, &image), 0.1);
    image_free(&image);
    image_free(&first);
    image_free(&second);
}

static void too_few_pins_take_a_simpler_mode(void **state)
{
    (void)state;
    const Pinning one = {.count = 1, .pins = {{20, 20, 23.5, 18.25}}};
    const Pinning coinciding = {REFIT_WARP_AFFINE, .count = 2,
                                .pins = {{20, 20, 20, 20}, {20, 20, 27, 16.5}}};
    check_same_picture(&one, &coinciding, 0);

    /* The third is on the line as far as two decimals can say. */
    Pinning line = {REFIT_WARP_AFFINE,
                    .pins = {{10, 10, 8, 12}, {40, 30, 43, 28}, {20, 16.67, 19, 22}}};
    for (line.count = 2; line.count <= 3; line.count++) {
        Pinning similar = line;
        similar.mode = REFIT_WARP_SIMILARITY;
        check_same_picture(&line, &similar, 0);
    }
}

/* Every pixel of a flat picture must come out flat. */
static void degenerate_pins_leave_no_cracks(void **state)
{
    (void)state;
    const Pinning cases[] = {
        {.count = 2, .pins = {{10, 10, 20, 15}, {30, 20, 20, 15}}},
        {.count = 3, .pins = {{10, 10, 5, 5}, {10, 10, 30, 9}, {25, 20, 25, 20}}},
        {.count = 3, .pins = {{10, 10, 5, 5}, {10.00001, 10, 30, 9}, {25, 20, 25, 20}}},
        {.count = 3, .pins = {{5, 5, 5, 10}, {35, 5, 20, 10}, {20, 25, 35, 10}}},
        {.count = 4, .pins = {{5, 15, 35, 15}, {35, 15, 5, 15}, {20, 0, 20, 0}, {20, 30, 20, 30}}},
        {.count = 3, .pins = {{0, 0, 1e7, 0}, {-1e7, 3, 0, 0}, {7, 1e7, 1, -1e7}}},
        {.count = 2, .pins = {{-1e6, 0, 20, 15}, {1e6, 0, 20.5, 15}}},
    };
    RefitBuffer image = image_new((RefitRect){0, 0, 40, 30}, 1, true);
    FOR_PIXELS (image.rect)
        *buffer_at(&image, x, y) = 0.5f;
    for (int trial = 0; trial < 3 * COUNT(cases); trial++) {
        Pinning pinning = cases[trial / 3];
        pinning.mode = (RefitWarpMode)(trial % 3);
        pinning.outside = REFIT_OUTSIDE_EDGE;
        RefitBuffer result = pinning_apply(&pinning, &image);
        assert_at_most(image_max_difference(&result, &image), 1e-5);
        image_free(&result);
    }
    image_free(&image);
}

static void what_moved_farthest_lies_on_top(void **state)
{
    (void)state;
    const Pinning pinning = {
        .falloff = 2, .count = 3, .pins = {{20, 30, 62, 30}, {60, 30, 60, 30}, {90, 30, 90, 30}}};
    RefitWarp *warp = analysed(&pinning, (RefitRect){0, 0, 100, 60});
    RefitPin point = {.to_x = 62, .to_y = 30};
    assert_true(refit_warp_trace(warp, &point));
    assert_near(point.from_x, 20, 0.2);
    refit_warp_free(warp);
}

static void the_analysis_and_the_reach_stay_small(void **state)
{
    (void)state;
    Random random = {4};
    static const int sides[] = {10000, 10000000};
    for (int i = 0; i < COUNT(sides); i++) {
        const int side = sides[i];
        const RefitRect image = {0, 0, side, side};
        Pinning pinning = pinning_random(image, 6, side / 100.0, &random);
        pinning.falloff = 1;
        pinning.draft = side > 10000;
        RefitWarp *warp = analysed(&pinning, image);
        assert_at_most(warp->mesh.count, pinning.draft ? 3000 : 50000);
        const RefitRect piece = {side / 2, side / 2, side / 100, side / 100};
        assert_at_most(rect_area(refit_warp_reach(warp, piece)), 2 * rect_area(piece));
        refit_warp_free(warp);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_inverse_undoes_the_formula),
        cmocka_unit_test(close_pins_can_be_pulled_apart),
        cmocka_unit_test(the_faintest_pins_still_count),
        cmocka_unit_test(a_dot_lands_where_the_formula_sends_it),
        cmocka_unit_test(whole_shifts_copy_every_bit),
        cmocka_unit_test(too_few_pins_take_a_simpler_mode),
        cmocka_unit_test(degenerate_pins_leave_no_cracks),
        cmocka_unit_test(what_moved_farthest_lies_on_top),
        cmocka_unit_test(the_analysis_and_the_reach_stay_small),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
