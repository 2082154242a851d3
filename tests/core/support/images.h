/* Seeded test images, and measures between them. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/buffer.h"

/* These pass NaN and infinity. Use assert_near of support/near.h. */
#undef assert_float_equal
#undef assert_double_equal
#pragma GCC poison assert_float_equal assert_double_equal

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Runs the cases whose names hold one of the words in REFIT_CASES, or all if there is no word. A
 * word that chooses nothing is an error. */
int run_chosen_cases(const struct CMUnitTest *cases, int count, CMFixtureFunction set_up,
                     CMFixtureFunction tear_down);
#undef cmocka_run_group_tests
#define cmocka_run_group_tests(cases, ...) run_chosen_cases(cases, COUNT(cases), __VA_ARGS__)

/* Visits every pixel of a rectangle as x, y. */
#define FOR_PIXELS(rect)                                                                           \
    for (int y = (rect).y; y < (rect).y + (rect).height; y++)                                      \
        for (int x = (rect).x; x < (rect).x + (rect).width; x++)

/* Fails with both numbers; NaN fails too. */
#define assert_at_most(value, limit) check_order((value), (limit), #value, __FILE__, __LINE__)
#define assert_at_least(value, limit) check_order((limit), (value), #value, __FILE__, __LINE__)
void check_order(double low, double high, const char *what, const char *file, int line);

typedef struct {
    uint64_t state;
} Random;

double random_uniform(Random *random); /* 0 <= value < 1 */
double random_normal(Random *random);
int random_int(Random *random, int low, int high); /* both included */

/* Black and, with alpha, opaque. */
RefitBuffer image_new(RefitRect rect, int channels, bool alpha);
RefitBuffer image_like(const RefitBuffer *image);
RefitBuffer image_clone(const RefitBuffer *image);
void image_free(RefitBuffer *image);

/* The one channel of `grey`, which has no alpha, so many times. */
RefitBuffer image_repeat_grey(const RefitBuffer *grey, int channels);

/* Opaque ramps, discs, an edge and stripes in 0.1..0.9, placed by the seed. */
RefitBuffer image_scene(RefitRect rect, int channels, bool alpha, uint64_t seed);

/* Uniform noise of a random size, place and number of channels. Some have alpha, and of those
 * some have pixels that are partly transparent, hidden or NaN. */
RefitBuffer image_random(int max_width, int max_height, Random *random);

/* Reads a PNG under REFIT_DATA as 1 or 3 channels; skips the test if the variable is not set. */
RefitBuffer image_from_data(const char *name, int channels);

/* "chelsea" or "coffee" of tests/core/photographs, in colour. */
RefitBuffer image_photograph(const char *name);

/* Leaves alpha alone. */
void image_add_noise(const RefitBuffer *image, double sigma, Random *random);

/* Fails on a NaN or an infinity in `result` where that pixel of `input` has none. Two results that
 * are NaN alike would pass every comparison with each other. */
void check_stays_finite(const RefitBuffer *result, const RefitBuffer *input);

/* Over the rectangle of `a`, with alpha. Infinite where only one is NaN. */
double image_max_difference(const RefitBuffer *a, const RefitBuffer *b);

/* Over the rectangle of `a`, without alpha. */
double image_rms_difference(const RefitBuffer *a, const RefitBuffer *b);
double image_psnr(const RefitBuffer *a, const RefitBuffer *b);
