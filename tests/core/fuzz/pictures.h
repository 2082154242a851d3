/* Images from a fuzzer's bytes, and what every filter promises of its output. */
#pragma once

#include "fuzz/decode.h"

typedef struct {
    RefitBuffer input, output;
} FuzzImages;

/* Black. Release it with free(image.pixels). */
RefitBuffer exact_image(RefitRect rect, int channels, bool alpha);

RefitRect take_part(Input *input, RefitRect whole);

/* The output is a part of the input, which has at most this size; sides up to 256 occur. */
FuzzImages take_images_within(Input *input, int width, int height);
FuzzImages take_images(Input *input);

/* A sample gives a finite pixel, and with `keeps_alpha` alpha is copied. Frees the images. */
void finish_images(const FuzzImages *images, bool done, bool keeps_alpha);
