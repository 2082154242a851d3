/* The planes of one block of the image, and the steps that work on them. */
#pragma once

#include "base/workers.h"
#include "filters/denoise/plan.h"
#include "image/planes.h"

/* All planes have the same rectangle and stride. */
typedef struct {
    const DenoisePlan *plan;
    const RefitBuffer *input;
    Planes noisy;
    float *guide[REFIT_MAX_CHANNELS];
    float *variance; /* the factor on the plan's */
    float *unusable; /* infinite where the patch has a pixel that is no sample, else 0 */
    /* Sums of the noise that groups found in each pixel. Its confidence counts those groups, at
     * the place of each patch. */
    Planes found;
} DenoiseField;

/* Floats that field_place takes, for an image with these channels. */
size_t field_floats(RefitRect rect, int channels);

DenoiseField field_place(const DenoisePlan *plan, const RefitBuffer *input, RefitRect rect,
                         Scratch *scratch);

/* The values of a field's noisy planes stay within this, so that no sum of squares overflows. */
#define FIELD_LARGEST 1e7f

/* Visits whole rows of the planes, in a kernel. */
#define FIELD_FOR_VECTORS(planes, y, end)                                                          \
    for (ptrdiff_t at = planes_index(planes, (planes)->rect.x, y),                                 \
                   last = planes_index(planes, (planes)->rect.x, end);                             \
         at < last; at += LANES)

/* Steps on whole rows of the planes, from `y` to before `end`. */
typedef struct {
    /* Fills the noisy planes and the guide from `samples`, which may hold no pixel. The variance
     * becomes 1, every place unusable, and the sums of the noise found 0. */
    void (*load)(const DenoiseField *field, const RefitBuffer *samples, int y, int end);
    /* Sets the variance, by brightness and clipping. */
    void (*weigh)(const DenoiseField *field, int y, int end);
    /* Writes output->rect, with the last guide as the estimate. Uses up the found planes. */
    void (*store)(const DenoiseField *field, const RefitBuffer *output);
    /* Cuts the values of `output` to 0..1 where those of `input` lie there, as `store` does. */
    void (*keep_bounded)(const RefitBuffer *input, const RefitBuffer *output);
} FieldKernels;

KERNEL_DECLARE(const FieldKernels, field_kernels);

typedef struct {
    const DenoiseField *field;
    const RefitBuffer *pixels;
} FieldTransfer;

/* `load` and `store` as tasks on bands, with a FieldTransfer as their context. */
TileTask field_load_band, field_store_band;
