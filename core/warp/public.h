#pragma once

#include "refit.h"

/* ---- Warping by pins (Schaefer, McPhail and Warren) ---------------------------------------- */

/* Each point moves by the transformation that fits the pins best, where a pin at a distance d has
 * the weight d^(-2 falloff). Pixel (x, y) has its centre at (x + 0.5, y + 0.5). */

#define REFIT_WARP_MAX_PINS 1000
#define REFIT_WARP_MIN_FALLOFF 0.25
#define REFIT_WARP_MAX_FALLOFF 4

/* Each coordinate lies within REFIT_MAX_COORDINATE of 0. */
typedef struct {
    double from_x, from_y, to_x, to_y;
} RefitPin;

typedef enum {
    REFIT_WARP_RIGID = 0,      /* shifts and turns */
    REFIT_WARP_SIMILARITY = 1, /* also scales */
    REFIT_WARP_AFFINE = 2,     /* also stretches and shears, unless the pins start on one line */
} RefitWarpMode;

/* What lies beyond the image. */
typedef enum {
    REFIT_OUTSIDE_TRANSPARENT = 0, /* for an image without alpha, the same as the next */
    REFIT_OUTSIDE_EDGE = 1,        /* the nearest pixel */
} RefitOutside;

typedef struct {
    size_t size;
    RefitWarpMode mode;
    double falloff;
    RefitOutside outside;
    bool draft; /* quicker: places points less exactly, and interpolates linearly */
} RefitWarpOptions;

REFIT_API void refit_warp_options_init(RefitWarpOptions *options, size_t size);

/* Where each pixel of one image comes from. Never changed once it is made. */
typedef struct RefitWarp RefitWarp;

/* Makes *warp for an image that fills `image`, or sets it to NULL and fails. Pins that start at
 * the same place go to the mean of their ends. */
REFIT_API RefitStatus refit_warp_analyse(const RefitWarpOptions *options, const RefitPin *pins,
                                         size_t count, RefitRect image, RefitWarp **warp,
                                         RefitRun *run);

REFIT_API void refit_warp_free(RefitWarp *warp);

/* The part of the image that `output` is made from. It holds a pixel, unless `output` is empty or
 * does not lie inside the image. */
REFIT_API RefitRect refit_warp_reach(const RefitWarp *warp, RefitRect output);

/* Computes output->rect, which lies inside the image, from an input that holds its reach. Where
 * the image folds, what has moved farthest lies on top. A pixel that is no sample moves along and
 * does not spread. If all pins move by the same whole pixels, every bit is copied. */
REFIT_API RefitStatus refit_warp(const RefitWarp *warp, const RefitBuffer *input,
                                 const RefitBuffer *output, RefitRun *run);

/* Sets the start of `pin` to the point that comes to lie on top at its end. False, with `pin` as
 * it was, if that end is outside the image. */
REFIT_API bool refit_warp_trace(const RefitWarp *warp, RefitPin *pin);
