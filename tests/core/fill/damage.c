#include "damage.h"

#include <string.h>

RefitFillOptions fill_defaults(void)
{
    RefitFillOptions options;
    refit_fill_options_init(&options, sizeof options);
    return options;
}

RefitBuffer with_alpha(const RefitBuffer *image)
{
    const RefitBuffer copy = image_new(image->rect, image->channels, true);
    FOR_PIXELS (image->rect)
        memcpy(buffer_at(&copy, x, y), buffer_at(image, x, y), image->channels * sizeof(float));
    return copy;
}

void lose_pixel(const RefitBuffer *image, int x, int y)
{
    float *pixel = buffer_at(image, x, y);
    for (int c = 0; c < image->channels; c++)
        pixel[c] = 1000;
    pixel[image->channels] = 0;
}

void lose_rect(const RefitBuffer *image, RefitRect rect)
{
    FOR_PIXELS (rect)
        lose_pixel(image, x, y);
}

void lose_all_but(const RefitBuffer *image, double share, Random *random)
{
    FOR_PIXELS (image->rect)
        if (random_uniform(random) >= share)
            lose_pixel(image, x, y);
}

void lose_scratches(const RefitBuffer *image, int count, Random *random)
{
    const RefitRect rect = image->rect;
    for (int i = 0; i < count; i++) {
        const double angle = M_PI * random_uniform(random), c = cos(angle), s = sin(angle);
        const double half = 90 * random_uniform(random), radius = 1 + 2.5 * random_uniform(random);
        const int middle_x = rect.x + random_int(random, 0, rect.width - 1);
        const int middle_y = rect.y + random_int(random, 0, rect.height - 1);
        const RefitRect near =
            rect_intersect(rect_grow((RefitRect){middle_x, middle_y, 1, 1}, 94), rect);
        FOR_PIXELS (near) {
            const int dx = x - middle_x, dy = y - middle_y;
            if (hypot(fmax(fabs(dx * c + dy * s) - half, 0), dy * c - dx * s) <= radius)
                lose_pixel(image, x, y);
        }
    }
}

RefitBuffer select_rect(const RefitBuffer *image, RefitRect rect)
{
    const RefitBuffer selection = image_new(image->rect, 1, false);
    FOR_PIXELS (rect)
        *buffer_at(&selection, x, y) = 1;
    return selection;
}

static RefitStatus analyse(const FillCall *call, const RefitBuffer *image, RefitFill **fill,
                           RefitRun *run)
{
    const RefitSource source = refit_buffer_source(image);
    const RefitSource selection = refit_buffer_source(call->selection);
    return refit_fill_analyse(&call->options, &source, call->selection ? &selection : NULL, fill,
                              run);
}

RefitStatus fill_apply(const void *call, const RefitBuffer *image, const RefitBuffer *input,
                       const RefitBuffer *output, RefitRun *run)
{
    RefitFill *fill;
    TRY(analyse(call, image, &fill, run));
    const RefitStatus status =
        refit_fill(fill, input, ((const FillCall *)call)->selection, output, run);
    refit_fill_free(fill);
    return status;
}

RefitFill *analysed(const FillCall *call, const RefitBuffer *image)
{
    RefitFill *fill;
    assert_int_equal(analyse(call, image, &fill, NULL), REFIT_OK);
    return fill;
}

RefitBuffer filled(const FillCall *call, const RefitBuffer *image)
{
    return filter_image(&(Filter){fill_apply, call, 0}, image);
}
