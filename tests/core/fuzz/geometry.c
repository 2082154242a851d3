/* The filters that move pixels. Each gets just the reach that it asks for. */
#include "fuzz/pictures.h"

static RefitBuffer exact_copy(const RefitBuffer *image, RefitRect rect)
{
    PROMISE(rect_area(rect) > 0 && rect_contains(image->rect, rect));
    const RefitBuffer copy = exact_image(rect, image->channels, image->alpha);
    buffer_copy(image, &copy);
    return copy;
}

static bool is_all_samples(const RefitBuffer *image)
{
    bool samples = true;
    for (size_t i = 0; i < rect_area(image->rect) * buffer_depth(image); i++)
        samples &= fabsf(image->pixels[i]) <= LARGEST_SAMPLE;
    return samples;
}

/* Where nothing is wild in the input, nothing is in the output. Frees both. */
static void finish_moved(const RefitBuffer *from, const RefitBuffer *to, bool done)
{
    const size_t count = done && is_all_samples(from) ? rect_area(to->rect) * buffer_depth(to) : 0;
    for (size_t i = 0; i < count; i++)
        PROMISE(isfinite(to->pixels[i]));
    free(from->pixels);
    free(to->pixels);
}

void fuzz_enlarge(Input *input)
{
    RefitEnlargeOptions options;
    refit_enlarge_options_init(&options, sizeof options);
    VARY_REAL(input, options.factor, 1, 8);
    VARY_INT(input, options.method, 0, 5);
    VARY_REAL(input, options.noise, 1e-9, 1e6);
    const FuzzImages images = take_images_within(input, 40, 24);
    const RefitBuffer *image = &images.input;
    const RefitSource source = refit_buffer_source(image);
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    succeeded(input, refit_enlarge_measure(&noise, &source, fresh_run(input)));

    const RefitRect result = refit_enlarge_result(&options, image->rect);
    if (result.width == 0) {
        PROMISE(!succeeded(input, refit_enlarge(&options, &noise, image->rect, image,
                                                &images.output, fresh_run(input))));
    } else {
        const RefitBuffer to = exact_image(take_part(input, result), image->channels, image->alpha);
        const RefitBuffer from =
            exact_copy(image, refit_enlarge_reach(&options, &noise, image->rect, to.rect));
        const RefitStatus status =
            refit_enlarge(&options, &noise, image->rect, &from, &to, patient_run(input));
        PROMISE(status != REFIT_ERROR_ARGUMENT);
        finish_moved(&from, &to, succeeded(input, status));
    }
    finish_images(&images, false, false);
}

/* Mostly on a coarse grid around the image, so that pins coincide, line up and fold it. */
static double take_coordinate(Input *input, int start, int length)
{
    const unsigned byte = take(input);
    if (byte < 248)
        return start + length * ((int)(byte % 12) - 2) / 8.0;
    return start + take_real(input, 1e-9, REFIT_MAX_COORDINATE) * (byte & 1 ? 1 : -1);
}

static RefitPin take_pin(Input *input, RefitRect image)
{
    RefitPin pin;
    pin.from_x = take_coordinate(input, image.x, image.width);
    pin.from_y = take_coordinate(input, image.y, image.height);
    pin.to_x = take(input) & 1 ? pin.from_x : take_coordinate(input, image.x, image.width);
    pin.to_y = take(input) & 1 ? pin.from_y : take_coordinate(input, image.y, image.height);
    return pin;
}

void fuzz_warp(Input *input)
{
    RefitWarpOptions options;
    refit_warp_options_init(&options, sizeof options);
    VARY_INT(input, options.mode, 0, 2);
    VARY_REAL(input, options.falloff, REFIT_WARP_MIN_FALLOFF, REFIT_WARP_MAX_FALLOFF);
    VARY_INT(input, options.outside, 0, 1);
    options.draft = take(input) & 1;
    const FuzzImages images = take_images(input);
    const RefitBuffer *image = &images.input;
    RefitPin pins[20];
    const size_t most = take(input) & 1 ? 5 : sizeof pins / sizeof *pins,
                 count = take(input) % most;
    for (size_t i = 0; i < count; i++)
        pins[i] = take_pin(input, image->rect);

    RefitWarp *warp;
    const bool made = succeeded(
        input, refit_warp_analyse(&options, pins, count, image->rect, &warp, patient_run(input)));
    PROMISE(made == (warp != nullptr));
    if (made) {
        RefitPin pin = take_pin(input, image->rect);
        if (refit_warp_trace(warp, &pin))
            PROMISE(isfinite(pin.from_x) && isfinite(pin.from_y));
        const RefitBuffer to = exact_image(images.output.rect, image->channels, image->alpha);
        const RefitBuffer from = exact_copy(image, refit_warp_reach(warp, to.rect));
        const RefitStatus status = refit_warp(warp, &from, &to, fresh_run(input));
        PROMISE(status != REFIT_ERROR_ARGUMENT);
        finish_moved(&from, &to, succeeded(input, status));
    }
    refit_warp_free(warp);
    finish_images(&images, false, false);
}
