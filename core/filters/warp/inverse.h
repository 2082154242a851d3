/* The way back from a facet to the image, and the pixels there that make one pixel of output. */
#pragma once

#include <math.h>

#include "base/rect.h"
#include "filters/warp/facet.h"

/* Shrinking by more than this is filtered as if it were this. */
#define WARP_MAX_SHRINK 64

/* The cubic, stretched and sheared to the shape that a pixel has in the image. A sample at
 * (dx, dy) has the weight cubic((dx - shear dy) / width) cubic(dy / height). */
typedef struct {
    float width, height, shear;
} WarpFootprint;

typedef struct {
    WarpVertex anchor;
    WarpPoint by_x, by_y; /* a step of one pixel of output, in the image */
    WarpPoint low, high;  /* around where the facet comes from */
    WarpFootprint footprint;
    WarpPoint radius; /* no pixel is read whose centre is farther from the point */
    WarpPoint fade;   /* pixels of the image over which its outline fades */
} WarpInverse;

/* A draft's footprint is never stretched. */
WarpInverse warp_inverse_of(const WarpFacet *facet, bool draft);

/* The pixels of `image` that are read for points of the facet within `part`. */
RefitRect warp_inverse_reach(const WarpInverse *inverse, RefitRect part, RefitRect image);

static inline bool warp_footprint_is_plain(WarpFootprint footprint)
{
    return footprint.width == 1 && footprint.height == 1 && footprint.shear == 0;
}

/* Clamped, as rounding can go far in a facet that has next to no area. */
static inline WarpPoint warp_inverse_at(const WarpInverse *inverse, WarpPoint point)
{
    const WarpPoint d = warp_minus(point, inverse->anchor.to), from = inverse->anchor.from;
    return (WarpPoint){double_clamp(from.x + inverse->by_y.x * d.y + inverse->by_x.x * d.x,
                                    inverse->low.x, inverse->high.x),
                       double_clamp(from.y + inverse->by_y.y * d.y + inverse->by_x.y * d.x,
                                    inverse->low.y, inverse->high.y)};
}

/* Where and how to sample for one pixel. */
typedef struct {
    WarpPoint at; /* in steps from the centre of the image's first pixel */
    WarpFootprint footprint;
    float coverage; /* how much of the pixel the image covers */
} WarpSpot;

static inline float warp_coverage(double inside, int length, double fade)
{
    return (float)(double_clamp(inside / fade, -0.5, 0.5) +
                   double_clamp((length - inside) / fade, -0.5, 0.5));
}

/* Beyond an edge the image is constant across it, so the footprint needs no extent that way. That
 * bounds the work for a picture that has shrunk to a speck. */
static inline WarpSpot warp_spot_at(const WarpInverse *inverse, WarpPoint point, RefitRect image)
{
    /* Enough that all samples of a footprint without extent, and its padding, are beyond. */
    const double beyond = 8;
    const WarpPoint in = warp_minus(warp_inverse_at(inverse, point), (WarpPoint){image.x, image.y});
    WarpSpot spot = {{in.x - 0.5, in.y - 0.5},
                     inverse->footprint,
                     warp_coverage(in.x, image.width, inverse->fade.x) *
                         warp_coverage(in.y, image.height, inverse->fade.y)};
    WarpFootprint *footprint = &spot.footprint;
    if (in.y < -inverse->radius.y || in.y > image.height + inverse->radius.y) {
        const float slant = footprint->shear * footprint->height;
        *footprint =
            (WarpFootprint){sqrtf(footprint->width * footprint->width + slant * slant), 1, 0};
        spot.at.y = in.y < 0 ? -beyond : image.height + beyond;
    }
    if (in.x < -inverse->radius.x || in.x > image.width + inverse->radius.x) {
        *footprint = (WarpFootprint){1, footprint->height, 0};
        spot.at.x = in.x < 0 ? -beyond : image.width + beyond;
    }
    return spot;
}
