/* The filters that smooth, fill and heal. */
#include "fuzz/pictures.h"

void fuzz_mls(Input *input)
{
    RefitMlsOptions options;
    refit_mls_options_init(&options, sizeof options);
    VARY_INT(input, options.method, 0, 2);
    VARY_REAL(input, options.sigma, 0.3, 64);
    VARY_REAL(input, options.m, 1e-6, 1e6);
    VARY_INT(input, options.degree, 0, 4);
    VARY_INT(input, options.iterations, 0, 100);
    VARY_INT(input, options.weight, 0, 2);
    VARY_INT(input, options.loss, 0, 1);
    VARY_INT(input, options.start, 0, 1);
    VARY_REAL(input, options.sample_fraction, 0.0001, 1);
    options.seed = take(input);
    const FuzzImages images = take_images(input);
    const unsigned slope = take(input) % 4; /* 2 and 3 are along x and y */
    const RefitStatus status =
        slope < 2 ? refit_mls(&options, &images.input, &images.output, fresh_run(input))
                  : refit_mls_gradient(&options, &images.input, slope == 2 ? &images.output : NULL,
                                       slope == 3 ? &images.output : NULL, fresh_run(input));
    PROMISE(status != REFIT_OK || refit_mls_margin(&options) >= 0);
    finish_images(&images, succeeded(input, status), true);
}

void fuzz_dtv(Input *input)
{
    RefitDtvOptions options;
    refit_dtv_options_init(&options, sizeof options);
    VARY_REAL(input, options.lambda, 1e-30, 1e6);
    VARY_INT(input, options.iterations, 0, 500);
    VARY_REAL(input, options.tolerance, 1e-9, 1);
    VARY_REAL(input, options.threshold, 1e-9, 1e18);
    const FuzzImages images = take_images(input);
    const RefitStatus status = refit_dtv(&options, &images.input, &images.output, fresh_run(input));
    finish_images(&images, succeeded(input, status), true);
}

static RefitBuffer take_mask(Input *input, RefitRect rect)
{
    const RefitBuffer mask = exact_image(rect, 1, false);
    const RefitRect part = take_part(input, rect);
    for (int y = part.y; y < part.y + part.height; y++)
        for (int x = part.x; x < part.x + part.width; x++)
            *buffer_at(&mask, x, y) = (float)take_value(input, 2, 2);
    return mask;
}

static RefitFillOptions take_fill_options(Input *input)
{
    RefitFillOptions options;
    refit_fill_options_init(&options, sizeof options);
    VARY_INT(input, options.method, 0, 6);
    VARY_REAL(input, options.noise, 1e-9, 1e6);
    options.dtv = take(input) % 4 == 3;
    VARY_REAL(input, options.dtv_lambda, 0.001, 1e6);
    VARY_INT(input, options.dtv_iterations, 0, 500);
    VARY_INT(input, options.neighbours, 1, REFIT_MAX_NEIGHBOURS);
    VARY_INT(input, options.degree, 0, 4);
    VARY_INT(input, options.fit, 0, 2);
    VARY_REAL(input, options.m, 0.001, 10);
    VARY_INT(input, options.kernel, 0, 8);
    VARY_REAL(input, options.width, 1e-6, 1000);
    VARY_REAL(input, options.threshold, 1e-6, 1);
    VARY_INT(input, options.levels, 1, 64);
    VARY_REAL(input, options.power, 0.5, 16);
    VARY_REAL(input, options.radius, 0.01, 32);
    return options;
}

void fuzz_fill(Input *input)
{
    const RefitFillOptions options = take_fill_options(input);
    const bool selected = take(input) & 1;
    const FuzzImages images = take_images(input);
    const RefitBuffer mask = take_mask(input, images.input.rect);

    const RefitSource image = refit_buffer_source(&images.input);
    const RefitSource selection = refit_buffer_source(&mask);
    RefitFill *fill;
    bool done = succeeded(input, refit_fill_analyse(&options, &image, selected ? &selection : NULL,
                                                    &fill, fresh_run(input)));
    PROMISE(done == (fill != NULL));
    if (done) {
        const RefitRect bounds = refit_fill_bounds(fill, image.rect);
        PROMISE(bounds.width == 0 || rect_contains(image.rect, bounds));
        PROMISE(refit_fill_missing(fill) <= rect_area(image.rect) && refit_fill_margin(fill) >= 0);
        done = succeeded(input, refit_fill(fill, &images.input, selected ? &mask : NULL,
                                           &images.output, fresh_run(input)));
    }
    const size_t floats = rect_area(images.output.rect) * buffer_depth(&images.output);
    for (size_t i = 0; i < floats && done && !selected; i++)
        PROMISE(!isnan(images.output.pixels[i]));
    refit_fill_free(fill);
    free(mask.pixels);
    finish_images(&images, done, false);
}

void fuzz_heal(Input *input)
{
    RefitHealOptions options;
    refit_heal_options_init(&options, sizeof options);
    const unsigned flags = take(input);
    VARY_INT(input, options.reach, 0, 60);
    VARY_INT(input, options.grow, 0, 4);
    options.seed = take(input);
    options.transparent = flags % 8 == 7;
    options.draft = flags & 8;
    const FuzzImages images = take_images(input);
    const RefitBuffer mask = take_mask(input, take_part(input, images.input.rect));
    const RefitBuffer allowed = take_mask(input, images.input.rect);
    for (size_t i = 0; i < rect_area(allowed.rect) && flags & 16; i++)
        allowed.pixels[i] = allowed.pixels[i] != 0;

    const RefitSource image = refit_buffer_source(&images.input);
    const RefitSource selection = refit_buffer_source(&mask),
                      source = refit_buffer_source(&allowed);
    RefitHeal *heal;
    bool done =
        succeeded(input, refit_heal_analyse(&options, &image, flags % 8 ? &selection : NULL,
                                            flags < 64 ? &source : NULL, &heal, fresh_run(input)));
    PROMISE(done == (heal != NULL));
    if (done) {
        const RefitRect bounds = refit_heal_bounds(heal, image.rect);
        PROMISE(bounds.width == 0 || rect_contains(image.rect, bounds));
        PROMISE(refit_heal_missing(heal) <= rect_area(bounds));
        PROMISE(refit_heal_coverage(heal, &allowed, NULL) == REFIT_OK);
        done = succeeded(input, refit_heal(heal, &images.input, &images.output, fresh_run(input)));
    }
    refit_heal_free(heal);
    free(mask.pixels);
    free(allowed.pixels);
    finish_images(&images, done, false);
}

static void denoise_with(Input *input, const RefitNoise *noise)
{
    RefitDenoiseOptions options;
    refit_denoise_options_init(&options, sizeof options);
    VARY_REAL(input, options.noise, 1e-9, 1e6);
    VARY_REAL(input, options.strength, 0.001, 4);
    VARY_REAL(input, options.chroma, 0.001, 4);
    VARY_INT(input, options.impulses, 0, 2);
    VARY_INT(input, options.effort, 0, 1);
    VARY_INT(input, options.jpeg, 0, 1);
    const FuzzImages images = take_images(input);
    const RefitStatus status =
        refit_denoise(&options, noise, &images.input, &images.output, fresh_run(input));
    finish_images(&images, succeeded(input, status), true);
}

void fuzz_denoise(Input *input)
{
    denoise_with(input, NULL);
}

/* A stored measurement comes from a file, so it may hold anything. */
void fuzz_noise_text(Input *input)
{
    const FuzzImages images = take_images(input);
    const RefitSource source = refit_buffer_source(&images.input);
    RefitNoise noise;
    refit_noise_init(&noise, sizeof noise);
    char text[REFIT_NOISE_TEXT_SIZE];
    const bool measured = succeeded(input, refit_noise_measure(&noise, &source, fresh_run(input)));
    finish_images(&images, false, false);
    if (!measured)
        return;
    PROMISE(refit_noise_to_text(&noise, text, NULL) == REFIT_OK);
    PROMISE(refit_noise_from_text(&noise, text, NULL) == REFIT_OK);

    damage_text(input, text);
    if (!succeeded(input, refit_noise_from_text(&noise, text, fresh_run(input))))
        return;
    RefitMlsOptions mls;
    refit_mls_options_init(&mls, sizeof mls);
    if (succeeded(input, refit_mls_suggest(&mls, &noise, fresh_run(input))))
        PROMISE(refit_mls_margin(&mls) >= 0);
    denoise_with(input, &noise);
}
