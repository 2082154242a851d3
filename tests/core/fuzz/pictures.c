#include "fuzz/pictures.h"

RefitBuffer exact_image(RefitRect rect, int channels, bool alpha)
{
    /* Exactly as large as it must be, so that a sanitizer sees every step outside. */
    const RefitBuffer image = {calloc(rect_area(rect), sizeof(float) * (channels + alpha)), 0, rect,
                               channels, alpha};
    PROMISE(image.pixels);
    return image;
}

RefitRect take_part(Input *input, RefitRect whole)
{
    if (take(input) & 1)
        return whole;
    const int x = (int)take(input) % whole.width, y = (int)take(input) % whole.height;
    const int width = 1 + (int)take(input) % (whole.width - x);
    return (RefitRect){whole.x + x, whole.y + y, width, 1 + (int)take(input) % (whole.height - y)};
}

FuzzImages take_images_within(Input *input, int width, int height)
{
    const int places[] = {0, -13, 1001, REFIT_MAX_COORDINATE - width, -REFIT_MAX_COORDINATE};
    static const double scales[] = {1, 1, 1e-20, -4000, 1e17};
    RefitRect rect;
    rect.x = places[take(input) % 5];
    rect.y = places[take(input) % 5];
    rect.width = 1 + (int)take(input) % width;
    rect.height = 1 + (int)take(input) % height;
    const unsigned layout = take(input), wildness = take(input) & 1 ? 0 : 8;
    const double scale = scales[take(input) % 5], hidden = take(input) / 255.0;
    const int channels = 1 + (int)(layout % 4);
    const FuzzImages images = {exact_image(rect, channels, layout & 4),
                               exact_image(take_part(input, rect), channels, layout & 4)};

    const int depth = buffer_depth(&images.input);
    for (size_t i = 0; i < rect_area(rect) * depth; i++)
        images.input.pixels[i] =
            (float)((int)(i % depth) < channels ? take_value(input, scale, wildness)
                                                : 8 * (take_value(input, 1, wildness) - hidden));
    return images;
}

FuzzImages take_images(Input *input)
{
    return take_images_within(input, 72, 40);
}

void finish_images(const FuzzImages *images, bool done, bool keeps_alpha)
{
    const RefitRect rect = images->output.rect;
    const int channels = images->output.channels;
    for (int y = rect.y; y < rect.y + rect.height && done; y++) {
        for (int x = rect.x; x < rect.x + rect.width; x++) {
            const float *in = buffer_at(&images->input, x, y),
                        *out = buffer_at(&images->output, x, y);
            for (int c = 0; c < channels; c++)
                PROMISE(isfinite(out[c]) ||
                        pixel_confidence(in, channels, images->input.alpha) == 0);
            if (images->input.alpha && keeps_alpha)
                PROMISE(in[channels] == out[channels] || isnan(in[channels]));
        }
    }
    free(images->input.pixels);
    free(images->output.pixels);
}
