/* librefit: image restoration and scattered data by local fits.
 * SPDX-License-Identifier: LGPL-3.0-or-later
 *
 * The library never aborts, prints or keeps global state. Any function may run in several
 * threads at once, each with its own RefitRun.
 *
 * A struct that begins with `size` may grow in later releases. Fill it with its init function,
 * as in refit_mls_options_init(&options, sizeof options), then set what you need.
 */
#ifndef REFIT_H
#define REFIT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define REFIT_API __attribute__((visibility("default")))

/* ---- Calls --------------------------------------------------------------------------------- */

typedef enum {
    REFIT_OK = 0,
    REFIT_ERROR_ARGUMENT = 1,    /* a value is out of range, or buffers do not fit together */
    REFIT_ERROR_MEMORY = 2,      /* an allocation failed */
    REFIT_ERROR_CANCELLED = 3,   /* the progress callback returned false */
    REFIT_ERROR_UNSUPPORTED = 4, /* too large for the method, or REFIT_ISA is not available */
    REFIT_ERROR_DATA = 5,        /* the data allow no result, as when nothing is known */
    REFIT_ERROR_READ = 6,        /* a RefitSource's callback returned false */
} RefitStatus;

/* How a call runs, and why it failed. NULL means all cores and no callback. */
typedef struct {
    size_t size;
    int threads; /* 0 is one for each core */
    /* Called on the calling thread about every 10 ms; returning false cancels. May be NULL. */
    bool (*progress)(void *user, double fraction);
    void *user;
    char message[256]; /* after an error, its cause in English */
} RefitRun;

REFIT_API void refit_run_init(RefitRun *run, size_t size);

/* ---- Pixels -------------------------------------------------------------------------------- */

#define REFIT_MAX_CHANNELS 4
/* Every edge of a rectangle lies within this distance of the origin. */
#define REFIT_MAX_COORDINATE (1 << 24)

typedef struct {
    int x, y, width, height;
} RefitRect;

/* A rectangle of an image, as interleaved floats.
 *
 * A filter computes output->rect, which lies inside input->rect, and takes the edge of the input
 * as the edge of the image. Give it the output rectangle grown by the filter's margin and cut to
 * the image, and every tiling yields the same pixels. Input and output have the same channels
 * and alpha, and do not overlap in memory. After an error the output is undefined.
 *
 * A pixel with a NaN or infinite value is never used as a sample. */
typedef struct {
    float *pixels;    /* the top left pixel of rect */
    ptrdiff_t stride; /* floats from one row to the next; 0 if the rows are packed */
    RefitRect rect;
    int channels; /* 1 to REFIT_MAX_CHANNELS, without alpha */
    bool alpha;   /* one more float ends each pixel: its confidence, 0 to 1, not premultiplied */
} RefitBuffer;

/* A whole image that an analyse step reads piece by piece. */
typedef struct {
    RefitRect rect;
    int channels;
    bool alpha;
    /* Fills `piece`, which lies inside rect and has its stride set. Called on the calling thread
     * only; returning false ends the step. */
    bool (*read)(void *user, const RefitBuffer *piece);
    void *user;
} RefitSource;

/* A source that reads from `buffer`, which must outlive it. */
REFIT_API RefitSource refit_buffer_source(const RefitBuffer *buffer);

/* ---- Random subsampling -------------------------------------------------------------------- */

/* Whether pixel (x, y) is among the given fraction of all pixels that `seed` keeps as knots.
 * A larger fraction keeps all that a smaller one does. */
REFIT_API bool refit_is_knot(uint32_t seed, double fraction, int x, int y);

/* ---- Moving least squares (equation numbers are Fenn and Steidl's) ------------------------- */

typedef enum {
    REFIT_MLS_PLAIN = 0,            /* eq. 17 and 18 */
    REFIT_MLS_ROBUST_RESIDUAL = 1,  /* eq. 26 */
    REFIT_MLS_ROBUST_BILATERAL = 2, /* eq. 28 */
} RefitMlsMethod;

/* Each ends 3 sigma from its centre. */
typedef enum {
    REFIT_WEIGHT_GAUSSIAN = 0, /* exp(-r^2 / 2 sigma^2) on a disc */
    REFIT_WEIGHT_WENDLAND = 1, /* (1 - t)^4 (4t + 1), t = r / 3 sigma */
    REFIT_WEIGHT_BOX = 2,      /* 1 on a square */
} RefitWeight;

typedef enum {
    REFIT_LOSS_WELSCH = 0, /* eq. 23 */
    REFIT_LOSS_L1 = 1,     /* eq. 22, with epsilon = m / 10 */
} RefitLoss;

typedef enum {
    REFIT_START_MLS = 0,
    REFIT_START_PIXEL = 1,
} RefitStart;

typedef struct {
    size_t size;
    RefitMlsMethod method;
    double sigma;   /* width of the weight in pixels, 0.3 to 64 */
    double m;       /* differences well above m count as edges; 1e-6 to 1e6 */
    int degree;     /* s, 0 to 4 */
    int iterations; /* of the robust methods, 0 to 100 */
    RefitWeight weight;
    RefitLoss loss;
    RefitStart start;
    double sample_fraction; /* share of the pixels kept as knots, 0.0001 to 1 */
    uint32_t seed;
} RefitMlsOptions;

REFIT_API void refit_mls_options_init(RefitMlsOptions *options, size_t size);

/* Pixels of input needed on each side of the output; -1 if the options are not valid. */
REFIT_API int refit_mls_margin(const RefitMlsOptions *options);

/* Alpha is copied, and so is a pixel of confidence 0 or with no knot in reach. */
REFIT_API RefitStatus refit_mls(const RefitMlsOptions *options, const RefitBuffer *input,
                                const RefitBuffer *output, RefitRun *run);

/* ---- Digital total variation (equation numbers are Sarra's) -------------------------------- */

typedef struct {
    size_t size;
    double lambda;    /* fit to the input, up to 1e6; 0 is from the noise (eq. 13) */
    int iterations;   /* 0 to 500 */
    double tolerance; /* stop at this relative change (eq. 12), up to 1; 0 never stops early */
    double threshold; /* filter only where the indicator (eq. 23) exceeds it; 0 is everywhere */
} RefitDtvOptions;

REFIT_API void refit_dtv_options_init(RefitDtvOptions *options, size_t size);

/* Settles what depends on the whole image: replaces a lambda of 0, and turns a tolerance into a
 * number of iterations. Call it once, then give the changed options to every tile. */
REFIT_API RefitStatus refit_dtv_analyse(RefitDtvOptions *options, const RefitSource *image,
                                        RefitRun *run);

/* Pixels of input needed on each side of the output; -1 if the options are not valid. */
REFIT_API int refit_dtv_margin(const RefitDtvOptions *options);

/* Options that are not settled yet are settled on `input`. Alpha is copied, and so is a pixel
 * that is no sample. */
REFIT_API RefitStatus refit_dtv(const RefitDtvOptions *options, const RefitBuffer *input,
                                const RefitBuffer *output, RefitRun *run);

#include "noise/api.h"

#include "denoise/api.h"

#include "points/api.h"

#include "fill/api.h"

#ifdef __cplusplus
}
#endif

#endif
