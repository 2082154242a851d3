/* The planes of one block of the image, and the steps that work on them. */
#pragma once

#include "base/workers.h"
#include "denoise/plan.h"
#include "simd/planes.h"

/* Pixels without samples around those of a field, so that no window leaves the planes. */
#define FIELD_BORDER (LARGEST_WINDOW / 2 + PATCH_SIDE)

/* All planes have the same rectangle and stride. */
typedef struct {
    const Plan *plan;
    const RefitBuffer *input;
    Planes noisy;
    float *guide[REFIT_MAX_CHANNELS];
    float *variance; /* the factor on the plan's, by brightness and clipping */
    float *unusable; /* infinite where the patch has a pixel that is no sample, else 0 */
    /* Sums of the noise that groups found in each pixel. Its confidence counts those groups, at
     * the place of each patch. */
    Planes found;
} Field;

/* The values of a field's noisy planes stay within this, so that no sum of squares overflows. */
#define FIELD_LARGEST 1e7f

/* Steps on whole rows of the planes, from `y` to before `end`. */
typedef struct {
    /* Fills the noisy planes from `samples`, and clears the others. */
    void (*load)(const Field *field, const RefitBuffer *samples, int y, int end);
    /* Sets variance and unusable. */
    void (*weigh)(const Field *field, int y, int end);
    /* Turns the sums of a pass into the guide of the next, with that one's mix, and clears them.
     * The counts stay. */
    void (*resolve)(const Field *field, float old_mix, float new_mix, int y, int end);
    /* Writes output->rect, with the last guide as the estimate. Uses up the found planes. */
    void (*store)(const Field *field, const RefitBuffer *output);
} RowKernels;

KERNEL_DECLARE(const RowKernels, row_kernels);

/* The first stage: sets the guide of the first pass in a tile. Tiles that run at once start a
 * multiple of MAX_LANES apart. */
#define GUIDE_TILE_WIDTH 64
#define GUIDE_TILE_HEIGHT 32
typedef void MakeGuide(const Field *field, RefitRect tile);

/* Patches count as alike until their mean square difference is this many variances, and the
 * weight halves with each GUIDE_FALL beyond. */
#define GUIDE_ALIKE 2.0f
#define GUIDE_FALL 0.25f

/* The second stage: adds what the group of the patch at x, y finds to the found planes. */
typedef void FitGroup(const Field *field, const Pass *pass, int x, int y);

/* Where the guide is flat, the most alike patches are those whose noise happens to agree, and a
 * group of them would keep it as worms and terraces. So each square pixel between two patches adds
 * this many variances to their distance. */
#define GROUP_NEARNESS 0.015f

/* On the diagonal of a group's system, as a share of its trace: what float needs to solve it. */
#define GROUP_RIDGE 2e-6f

KERNEL_DECLARE(MakeGuide, make_guide);
KERNEL_DECLARE(FitGroup, fit_group);
MakeGuide make_guide_reference;
FitGroup fit_group_reference;
