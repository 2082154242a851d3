/* Takes pixels out of test images, and fills them again. */
#pragma once

#include "support/contract.h"

RefitFillOptions fill_defaults(void);

/* An opaque copy of an image without alpha. */
RefitBuffer with_alpha(const RefitBuffer *image);

/* A lost pixel is transparent, over a colour that would show if it leaked. */
void lose_pixel(const RefitBuffer *image, int x, int y);
void lose_rect(const RefitBuffer *image, RefitRect rect);
void lose_all_but(const RefitBuffer *image, double share, Random *random);
void lose_scratches(const RefitBuffer *image, int count, Random *random);

/* A selection as large as `image`, of 1 within `rect`. */
RefitBuffer select_rect(const RefitBuffer *image, RefitRect rect);

typedef struct {
    RefitFillOptions options;
    const RefitBuffer *selection; /* of the whole image, or NULL */
} FillCall;

/* Analyses `image`, and fills a region; a Filter's function for a FillCall. */
RefitStatus fill_apply(const void *call, const RefitBuffer *image, const RefitBuffer *input,
                       const RefitBuffer *output, RefitRun *run);

/* Must succeed. */
RefitFill *analysed(const FillCall *call, const RefitBuffer *image);
RefitBuffer filled(const FillCall *call, const RefitBuffer *image);
