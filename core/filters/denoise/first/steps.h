/* The steps of the first release's method. */
#pragma once

#include "filters/denoise/field.h"

/* Pixels without samples around those of a field, so that no window leaves the planes. */
#define FIRST_BORDER (FIRST_LARGEST_WINDOW / 2 + FIRST_PATCH_SIDE)

/* On whole rows of the planes, from `y` to before `end`. */
typedef struct {
    void (*mark_unusable)(const DenoiseField *field, int y, int end);
    /* Turns the sums of a pass into the guide of the next, with that one's mix, and clears them.
     * The counts stay. */
    void (*resolve)(const DenoiseField *field, float old_mix, float new_mix, int y, int end);
} FirstRowKernels;

KERNEL_DECLARE(const FirstRowKernels, first_row_kernels);

/* The first stage: sets the guide of the first pass in a tile. Tiles that run at once start a
 * multiple of MAX_LANES apart. */
#define FIRST_GUIDE_TILE_WIDTH 64
#define FIRST_GUIDE_TILE_HEIGHT 32
typedef void FirstMakeGuide(const DenoiseField *field, RefitRect tile);

/* Patches count as alike until their mean square difference is this many variances, and the
 * weight halves with each FIRST_GUIDE_FALL beyond. */
#define FIRST_GUIDE_ALIKE 2.0f
#define FIRST_GUIDE_FALL 0.25f

/* The second stage: adds what the group of the patch at x, y finds to the found planes. */
typedef void FirstFitGroup(const DenoiseField *field, const FirstPass *pass, int x, int y);

/* Where the guide is flat, the most alike patches are those whose noise happens to agree, and a
 * group of them would keep it as worms and terraces. So each square pixel between two patches adds
 * this many variances to their distance. */
#define FIRST_NEARNESS 0.015f

/* On the diagonal of a group's system, as a share of its trace: what float needs to solve it. */
#define FIRST_RIDGE 2e-6f

KERNEL_DECLARE(FirstMakeGuide, first_make_guide);
KERNEL_DECLARE(FirstFitGroup, first_fit_group);
FirstMakeGuide first_make_guide_reference;
FirstFitGroup first_fit_group_reference;
