/* The planes of one block of the image, and the steps that work on them. */
#pragma once

#include "base/workers.h"
#include "denoise/plan.h"
#include "simd/planes.h"

/* All planes have the same rectangle and stride. */
typedef struct {
    const Plan *plan;
    const RefitBuffer *input;
    Planes noisy;
    float *guide[REFIT_MAX_CHANNELS];
    float *variance; /* the factor on the plan's */
    float *unusable; /* infinite where the patch has a pixel that is no sample, else 0 */
    /* Sums of the noise that groups found in each pixel. Its confidence counts those groups, at
     * the place of each patch. */
    Planes found;
} Field;

/* Floats that field_place takes, for an image with these channels. */
size_t field_floats(RefitRect rect, int channels);

Field field_place(const Plan *plan, const RefitBuffer *input, RefitRect rect, float **memory);

/* The values of a field's noisy planes stay within this, so that no sum of squares overflows. */
#define FIELD_LARGEST 1e7f

/* Visits whole rows of the planes, in a kernel. */
#define FOR_VECTORS(planes, y, end)                                                                \
    for (ptrdiff_t at = planes_index(planes, (planes)->rect.x, y),                                 \
                   last = planes_index(planes, (planes)->rect.x, end);                             \
         at < last; at += LANES)

/* Steps on whole rows of the planes, from `y` to before `end`. */
typedef struct {
    /* Fills the noisy planes from `samples`, and clears the others. */
    void (*load)(const Field *field, const RefitBuffer *samples, int y, int end);
    /* Sets the variance, by brightness and clipping. */
    void (*weigh)(const Field *field, int y, int end);
    /* Writes output->rect, with the last guide as the estimate. Uses up the found planes. */
    void (*store)(const Field *field, const RefitBuffer *output);
} RowKernels;

KERNEL_DECLARE(const RowKernels, row_kernels);
