/* A measurement of the first release gives the pixels that it gave then. */
#include "denoise/filter.h"

#define STORED                                                                                     \
    "refit-noise sigma=4e-2 luma=5e-2 chroma=3e-2 impulses=2e-2 "                                  \
    "by-scale=4e-2,5e-2,6e-2,6e-2,6e-2,3e-2,3e-2,4e-2,8e-2,9e-2 "                                  \
    "by-brightness=5e-1,8e-1,1,1,1,1,11e-1,12e-1 darkest=1e-1 brightest=9e-1 clipping=5e-1 "       \
    "salt-pepper=0 grey=0 bounded=1"

/* RefitNoise and RefitDenoiseOptions as a program of that release has them. */
#define FIRST_NOISE_SIZE offsetof(RefitNoise, version)
#define FIRST_OPTIONS_SIZE offsetof(RefitDenoiseOptions, jpeg)

static RefitBuffer damaged_scene(RefitRect rect)
{
    Random random = {1};
    const RefitBuffer image = image_scene(rect, 3, false, 1);
    add_blotches(&image, 0.02, &random);
    add_levels(&image, 10, &random);
    add_impulses(&image, 0.02, false, &random);
    return image;
}

static RefitNoise stored_noise(size_t size)
{
    RefitNoise noise = {0};
    refit_noise_init(&noise, size);
    assert_int_equal(refit_noise_from_text(&noise, STORED, NULL), REFIT_OK);
    return noise;
}

static RefitStatus apply_stored(const void *options, const RefitBuffer *image,
                                const RefitBuffer *input, const RefitBuffer *output, RefitRun *run)
{
    const RefitNoise noise = stored_noise(sizeof noise);
    (void)image;
    return refit_denoise(options, &noise, input, output, run);
}

static void the_pixels_are_those_of_the_first_release(void **state)
{
    (void)state;
    /* From a build of that release, along the diagonal. */
    static const float released[] = {0.040003f, 0.154793f, 0.116370f, 0.159851f, 0.194849f,
                                     0.168908f, 0.206737f, 0.210448f, 0.181461f, 0.213163f,
                                     0.250533f, 0.774648f, 0.743107f, 0.814301f, 0.763536f,
                                     0.753937f, 0.650858f, 0.736836f, 0.754053f, 0.691117f};
    RefitBuffer image = damaged_scene((RefitRect){0, 0, 96, 96}), result = image_like(&image);
    for (int old_program = 0; old_program <= 1; old_program++) {
        const RefitNoise noise = stored_noise(old_program ? FIRST_NOISE_SIZE : sizeof noise);
        RefitDenoiseOptions options;
        refit_denoise_options_init(&options, old_program ? FIRST_OPTIONS_SIZE : sizeof options);
        assert_int_equal(refit_denoise(&options, &noise, &image, &result, NULL), REFIT_OK);
        for (int i = 0; i < COUNT(released); i++)
            assert_at_most(fabsf(buffer_at(&result, 5 * i, 5 * i)[i % 3] - released[i]), 2e-5);
    }
    image_free(&image);
    image_free(&result);
}

static void that_method_keeps_the_contract(void **state)
{
    (void)state;
    Random random = {2};
    const RefitDenoiseOptions options = denoise_defaults();
    const RefitNoise noise = stored_noise(sizeof noise);
    const Filter filter = {apply_stored, &options, refit_denoise_margin(&options, &noise)};
    assert_in_range(filter.margin, 1, refit_denoise_margin(&options, NULL));
    RefitBuffer strip = damaged_scene((RefitRect){-150, -9, 330, 30}),
                small = damaged_scene((RefitRect){-21, 5, 50, 40});
    check_regions_and_threads(&filter, &strip, &random);
    check_against_reference(&filter, &small, 1e-3);
    check_good_manners(&filter, &small);
    image_free(&strip);
    image_free(&small);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pixels_are_those_of_the_first_release),
        cmocka_unit_test(that_method_keeps_the_contract),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
