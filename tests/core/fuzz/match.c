/* Learning a look, its text, and applying it. */
#include <string.h>

#include "fuzz/pictures.h"

/* The same memory, read as so many channels or as grey. */
static RefitBuffer as_picture(RefitBuffer image, int channels)
{
    image.stride = buffer_stride(&image);
    image.channels = image.channels >= channels ? channels : 1;
    return image;
}

static char *text_of(const RefitLook *look)
{
    const size_t size = refit_look_to_text(look, nullptr, 0) + 1;
    char *text = malloc(size);
    PROMISE(text && refit_look_to_text(look, text, size) == size - 1 && strlen(text) == size - 1);
    return text;
}

/* A stored look comes from a file, so it may hold anything. */
static void check_text(Input *input, const RefitLook *look)
{
    char *text = text_of(look);
    RefitLook *read;
    PROMISE(refit_look_from_text(text, &read, nullptr) == REFIT_OK);
    char *again = text_of(read);
    PROMISE(strcmp(text, again) == 0);
    refit_look_free(read);
    damage_text(input, text);
    const bool made = succeeded(input, refit_look_from_text(text, &read, fresh_run(input)));
    PROMISE(made == (read != nullptr));
    refit_look_free(read);
    free(again);
    free(text);
}

void fuzz_match(Input *input)
{
    RefitMatchOptions options;
    refit_match_options_init(&options, sizeof options);
    VARY_INT(input, options.pairing, 0, 2);
    VARY_REAL(input, options.strength, 0.001, 2);
    options.keep_brightness = take(input) & 1;
    const bool same_view = take(input) & 1;
    const FuzzImages images = take_images(input), others = take_images(input);
    const RefitBuffer picture = as_picture(images.input, 3);
    const RefitBuffer other = same_view ? buffer_crop(&picture, images.output.rect)
                                        : as_picture(others.input, picture.channels);
    const RefitSource image = refit_buffer_source(&picture),
                      reference = refit_buffer_source(&other);

    RefitLook *look;
    bool done = succeeded(
        input, refit_match_analyse(&options, &image, &reference, &look, patient_run(input)));
    PROMISE(done == (look != nullptr));
    if (done) {
        PROMISE(refit_look_agreement(look) >= 0 && refit_look_agreement(look) <= 1);
        check_text(input, look);
        done = succeeded(
            input, refit_match(&options, look, &images.input, &images.output, fresh_run(input)));
    }
    refit_look_free(look);
    finish_images(&others, false, false);
    finish_images(&images, done, true);
}
