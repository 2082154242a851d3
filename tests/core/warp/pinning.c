#include "warp/pinning.h"

#include <stdlib.h>

RefitStatus pinning_analyse(const Pinning *pinning, RefitRect image, RefitWarp **warp,
                            RefitRun *run)
{
    RefitWarpOptions options;
    refit_warp_options_init(&options, sizeof options);
    options.mode = pinning->mode;
    options.falloff = pinning->falloff ? pinning->falloff : options.falloff;
    options.outside = pinning->outside;
    options.draft = pinning->draft;
    return refit_warp_analyse(&options, pinning->pins, pinning->count, image, warp, run);
}

static RefitStatus apply(const void *pinning, const RefitBuffer *image, const RefitBuffer *input,
                         const RefitBuffer *output, RefitRun *run)
{
    (void)input;
    RefitWarp *warp;
    RefitStatus status = pinning_analyse(pinning, image->rect, &warp, run);
    if (status != REFIT_OK)
        return status;
    const RefitRect reach = refit_warp_reach(warp, output->rect);
    assert_true(rect_area(reach) > 0 && rect_contains(image->rect, reach));
    /* Not through the core's allocator, whose failures are being counted. */
    RefitBuffer part = {
        calloc(int_max(reach.width * reach.height, 1), buffer_depth(image) * sizeof(float)), 0,
        reach, image->channels, image->alpha};
    assert_non_null(part.pixels);
    buffer_copy(image, &part);
    status = refit_warp(warp, &part, output, run);
    free(part.pixels);
    refit_warp_free(warp);
    return status;
}

Filter pinning_filter(const Pinning *pinning)
{
    return (Filter){apply, pinning, FILTER_ANY_MARGIN};
}

RefitBuffer pinning_apply(const Pinning *pinning, const RefitBuffer *image)
{
    const Filter filter = pinning_filter(pinning);
    return filter_image(&filter, image);
}

Pinning pinning_random(RefitRect image, int count, double pull, Random *random)
{
    static const double falloffs[] = {REFIT_WARP_MIN_FALLOFF, 0.6, 1, 2, REFIT_WARP_MAX_FALLOFF};
    Pinning pinning = {.count = count};
    pinning.mode = (RefitWarpMode)random_int(random, 0, 2);
    pinning.falloff = falloffs[random_int(random, 0, COUNT(falloffs) - 1)];
    pinning.outside = (RefitOutside)random_int(random, 0, 1);
    for (RefitPin *pin = pinning.pins; pin < pinning.pins + count; pin++) {
        pin->from_x = image.x + image.width * random_uniform(random);
        pin->from_y = image.y + image.height * random_uniform(random);
        pin->to_x = pin->from_x + pull * random_normal(random);
        pin->to_y = pin->from_y + pull * random_normal(random);
    }
    return pinning;
}
