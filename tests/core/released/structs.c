/* Programs that were built with an older header, whose structs are shorter. */
#include <string.h>

#include "denoise/filter.h"
#include "support/near.h"

/* As in the first release's header. These never change. */
typedef struct {
    size_t size;
    int threads;
    bool (*progress)(void *user, double fraction);
    void *user;
    char message[256];
} FirstRun;

typedef struct {
    size_t size;
    float sigma, luma, chroma, impulses, by_scale[2][5], by_brightness[8];
    float darkest, brightest, clipping, salt_pepper;
    bool grey, bounded;
} FirstNoise;

typedef struct {
    size_t size;
    double noise, strength, chroma;
    RefitImpulses impulses;
} FirstDenoiseOptions;

/* Exactly as large as it was, so that a sanitizer sees any access beyond. */
static void *struct_of_size(size_t size)
{
    size_t *block = calloc(1, size);
    if (!block)
        abort();
    *block = size;
    return block;
}

static RefitNoise *first_noise(void)
{
    RefitNoise *noise = struct_of_size(sizeof(FirstNoise));
    refit_noise_init(noise, sizeof(FirstNoise));
    return noise;
}

static void a_run_of_the_first_size_gets_its_message_and_a_smaller_one_is_refused(void **state)
{
    (void)state;
    FirstRun *run = struct_of_size(sizeof *run);
    refit_run_init((RefitRun *)run, sizeof *run);
    run->threads = -1;
    assert_int_equal(refit_noise_measure(nullptr, nullptr, (RefitRun *)run), REFIT_ERROR_ARGUMENT);
    assert_non_null(strstr(run->message, "threads is -1"));
    *run = (FirstRun){.size = sizeof *run - 1, .message = "untouched"};
    assert_int_equal(refit_noise_measure(nullptr, nullptr, (RefitRun *)run), REFIT_ERROR_ARGUMENT);
    assert_string_equal(run->message, "untouched");
    free(run);
}

static void the_padding_of_the_first_options_is_not_read(void **state)
{
    (void)state;
    const RefitDenoiseOptions defaults = denoise_defaults();
    FirstDenoiseOptions *options = struct_of_size(sizeof *options);
    refit_denoise_options_init((RefitDenoiseOptions *)options, sizeof *options);
    constexpr size_t END = offsetof(FirstDenoiseOptions, impulses) + sizeof options->impulses;
    memset((char *)options + END, 0xAA, sizeof *options - END);
    assert_int_equal(refit_denoise_margin((RefitDenoiseOptions *)options, nullptr),
                     refit_denoise_margin(&defaults, nullptr));
    free(options);
}

#define GAMMA 2.2
#define PHOTONS 20000

static double photon_sigma(double light)
{
    return sqrt((light + 1.0 / PHOTONS) / PHOTONS);
}

/* As a display shows them. */
static double shown_psnr(const RefitBuffer *light, const RefitBuffer *clean)
{
    double sum = 0;
    const size_t count = rect_area(clean->rect) * clean->channels;
    for (size_t i = 0; i < count; i++)
        sum += pow(pow(fmax(light->pixels[i], 0), 1 / GAMMA) - pow(clean->pixels[i], 1 / GAMMA), 2);
    return -10 * log10(sum / (double)count);
}

/* Dark linear light, which is measured through a curve. Gives the truth as *clean. */
static RefitBuffer dim_light(RefitBuffer *clean)
{
    Random random = {1};
    *clean = image_scene((RefitRect){0, 0, 256, 256}, 3, false, 1);
    const RefitBuffer noisy = image_like(clean);
    for (size_t i = 0; i < rect_area(clean->rect) * 3; i++) {
        const double light = clean->pixels[i] = (float)(0.05 * pow(clean->pixels[i], GAMMA));
        noisy.pixels[i] = (float)(light + photon_sigma(light) * random_normal(&random));
    }
    return noisy;
}

static void a_measurement_without_room_for_the_toe_is_of_the_values_themselves(void **state)
{
    (void)state;
    RefitBuffer clean, noisy = dim_light(&clean);
    const RefitSource source = refit_buffer_source(&noisy);
    const RefitNoise whole = measure(&noisy);
    assert_true(whole.toe > 0);
    char text[REFIT_NOISE_TEXT_SIZE];
    assert_int_equal(refit_noise_to_text(&whole, text, nullptr), REFIT_OK);

    RefitNoise *noises[] = {first_noise(), first_noise(), first_noise()};
    assert_int_equal(refit_noise_measure(noises[0], &source, nullptr), REFIT_OK);
    assert_int_equal(refit_enlarge_measure(noises[1], &source, nullptr), REFIT_OK);
    assert_int_equal(refit_noise_from_text(noises[2], text, nullptr), REFIT_OK);
    const FirstNoise *first = (FirstNoise *)noises[0];
    for (int level = 1; level < COUNT(first->by_brightness); level++) {
        const double light = first->darkest + (first->brightest - first->darkest) * level /
                                                  (COUNT(first->by_brightness) - 1);
        assert_near(first->by_scale[0][0] * first->by_brightness[level] / photon_sigma(light), 1,
                    0.2);
    }
    const RefitDenoiseOptions options = denoise_defaults();
    for (int i = 0; i < COUNT(noises); i++) {
        RefitBuffer result = denoise_as_measured(&options, noises[i], &noisy);
        assert_at_least(shown_psnr(&result, &clean), shown_psnr(&noisy, &clean) + 13);
        image_free(&result);
        free(noises[i]);
    }
    image_free(&noisy);
    image_free(&clean);
}

static void the_dots_of_a_dither_do_not_become_impulses(void **state)
{
    (void)state;
    RefitNoise whole, *noise = first_noise();
    refit_noise_init(&whole, sizeof whole);
    whole.impulses = 0.25f;
    for (int dithered = 0; dithered <= 1; dithered++) {
        whole.dithered = dithered;
        char text[REFIT_NOISE_TEXT_SIZE];
        assert_int_equal(refit_noise_to_text(&whole, text, nullptr), REFIT_OK);
        assert_int_equal(refit_noise_from_text(noise, text, nullptr), REFIT_OK);
        assert_near(((FirstNoise *)noise)->impulses, dithered ? 0 : whole.impulses, 0);
    }
    free(noise);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_of_the_first_size_gets_its_message_and_a_smaller_one_is_refused),
        cmocka_unit_test(the_padding_of_the_first_options_is_not_read),
        cmocka_unit_test(a_measurement_without_room_for_the_toe_is_of_the_values_themselves),
        cmocka_unit_test(the_dots_of_a_dither_do_not_become_impulses),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
