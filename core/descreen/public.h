#pragma once

#include "refit.h"

/* ---- Removing printed screens and periodic patterns ---------------------------------------- */

#define REFIT_MAX_PEAKS 64
#define REFIT_SPECTRUM_SIDE 256
/* The longest period that can be removed, in pixels. */
#define REFIT_MAX_PERIOD 64

typedef enum {
    REFIT_PEAK_WAVE = 0,   /* stripes that lie over the picture */
    REFIT_PEAK_SCREEN = 1, /* dots or lines whose size draws the picture; with its harmonics */
    REFIT_PEAK_BEAT = 2,   /* a moire or rosette of the screens, which goes if they go */
} RefitPeakKind;

/* In cycles a pixel, each from -0.5 to 0.5; y runs downwards. */
typedef struct {
    double x, y;
} RefitFrequency;

typedef struct {
    RefitPeakKind kind;
    /* A screen of dots has two. The second is 0 for all else. */
    RefitFrequency frequency[2];
    /* In each channel, as a share of the pattern's range, 0 to 1. All 0: not known. */
    float amplitude[REFIT_MAX_CHANNELS];
    /* The least sensitivity at which it is removed, 0 or more. Above 1 it is likely picture. */
    float doubt;
} RefitPeak;

/* What repeats in an image. The caller may take peaks away, and add some. */
typedef struct {
    size_t size;
    float darkest, brightest; /* the range of nearly all values; darkest < brightest */
    int channels;             /* of the image that was measured */
    int count;
    RefitPeak peaks[REFIT_MAX_PEAKS]; /* the screens first */
} RefitPattern;

REFIT_API void refit_pattern_init(RefitPattern *pattern, size_t size);

/* Reads at most 3.2 megapixels, spread over the image, twice. Finds at most 48 peaks.
 *
 * `spectrum` may be NULL. It gets the power at REFIT_SPECTRUM_SIDE x REFIT_SPECTRUM_SIDE
 * frequencies, row by row, in equal steps from -0.5 cycles a pixel. */
REFIT_API RefitStatus refit_pattern_measure(RefitPattern *pattern, float *spectrum,
                                            const RefitSource *image, RefitRun *run);

typedef struct {
    size_t size;
    double strength;    /* 0 to 2; 0 changes nothing, and above 1 it also takes what is irregular */
    double sensitivity; /* 0 to 4; peaks of more doubt than this stay */
} RefitDescreenOptions;

REFIT_API void refit_descreen_options_init(RefitDescreenOptions *options, size_t size);

/* Pixels of input needed on each side of the output; -1 if an argument is not valid. With NULL
 * for `pattern`, enough for any. */
REFIT_API int refit_descreen_margin(const RefitDescreenOptions *options,
                                    const RefitPattern *pattern);

/* Measure the whole image once, and give every tile that `pattern`; NULL measures `input`. Of the
 * screens, the first six count. Alpha is copied, and so is a pixel that is no sample. */
REFIT_API RefitStatus refit_descreen(const RefitDescreenOptions *options,
                                     const RefitPattern *pattern, const RefitBuffer *input,
                                     const RefitBuffer *output, RefitRun *run);
