/* One side of a picture at two sizes. Both cover the same length, so pixel centres are aligned.
 * Beyond its ends a picture is mirrored. */
#pragma once

#include "image/resample/weights.h"
#include "refit.h"

#define RESAMPLE_MOST_TAPS (2 * RESAMPLE_SPLINE_RADIUS)

/* Pixels in the source and in the target. */
typedef struct {
    int from, to;
} ResampleAxis;

/* The pixels from `start` to before `end`. */
typedef struct {
    int start, end;
} ResampleSpan;

typedef struct {
    double (*weight)(double distance);
    int radius;
} ResampleKernel;

extern const ResampleKernel resample_linear_kernel, resample_cubic_kernel, resample_spline_kernel,
    resample_sinc_kernel;

/* The centre of a target pixel, where those of the source are the whole numbers. */
double resample_position(ResampleAxis axis, int target);

/* The source pixel in which that centre lies. */
int resample_nearest(ResampleAxis axis, int target);

/* Writes the 2 * radius weights at a position, which add up to 1, and returns the first's pixel. */
int resample_weights(const ResampleKernel *kernel, double position, double *weights);

/* The source pixels that a kernel reads for these target pixels, before mirroring. */
ResampleSpan resample_span(ResampleAxis axis, ResampleSpan target, int radius);

int resample_mirror(int pixel, int length);

/* Around the mirrored pixels of a span that overlaps 0 to `length`. */
ResampleSpan resample_mirror_span(ResampleSpan span, int length);

static inline ResampleSpan resample_columns(RefitRect rect)
{
    return (ResampleSpan){rect.x, rect.x + rect.width};
}

static inline ResampleSpan resample_rows(RefitRect rect)
{
    return (ResampleSpan){rect.y, rect.y + rect.height};
}

static inline RefitRect resample_rect(ResampleSpan columns, ResampleSpan rows)
{
    return (RefitRect){columns.start, rows.start, columns.end - columns.start,
                       rows.end - rows.start};
}
