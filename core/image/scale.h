/* Pictures on any scale of values.
 *
 * The filters' constants and their idea of black and white are for values from 0 to 1. Other
 * values are brought there on the way in, and back on the way out. An ordinary picture is left as
 * it is. */
#pragma once

#include "image/samples.h"

/* value = low + span t, where t is what a filter sees. */
typedef struct {
    float low, span;
} ValueScale;

#define SCALE_ORDINARY ((ValueScale){0, 1})

static inline bool scale_is_ordinary(ValueScale scale)
{
    return scale.low == 0 && scale.span == 1;
}

/* What counts as white, with 0 as black:
 * - 1 in an ordinary picture;
 * - the largest value in one that uses much of the range up to there, as 12 bits stored in 16 do,
 *   or whose highlights stand out from a dark ground;
 * - else a power of two well below the values, as heights have no white. */
float scale_unit_of(const Samples *samples);

/* From a few pieces of the image: 0 to that unit, or from the least value to the largest if they
 * use little of their range. */
RefitStatus scale_measure(Job *job, const RefitSource *image, ValueScale *scale);

/* For values that are only known to be about this large: 1 if floats can take them as they are, and
 * else a power of two near them. Scaling by that rounds nothing. */
float scale_unit_near(double size);

/* In place. What was no sample becomes NaN. */
void scale_in(ValueScale scale, const RefitBuffer *pixels);
void scale_samples_in(ValueScale scale, const Samples *samples);

typedef struct {
    const RefitSource *image;
    ValueScale scale;
} ScaledImage;

/* Reads the image as a filter sees it. `scaled` must outlive it. */
RefitSource scale_source(const ScaledImage *scaled);

/* A filter of values in units of 1, whose output lies inside its input. */
typedef RefitStatus ScaledFilter(Job *job, const void *context, const RefitBuffer *input,
                                 const RefitBuffer *output);

/* Runs it on values in this unit; unless that is 1, on a copy of the input as far as `margin`. A
 * value that it does not change keeps its bits. */
RefitStatus scale_filter(Job *job, float unit, int margin, ScaledFilter *filter,
                         const void *context, const RefitBuffer *input, const RefitBuffer *output);
