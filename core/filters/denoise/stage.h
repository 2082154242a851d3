/* Denoises the picture at one size: the pilot, then the recipe's passes. */
#pragma once

#include "base/progress.h"
#include "filters/denoise/group.h"

/* Pixels without samples around those of a stage, so that no window or vector leaves the planes. */
#define STAGE_BORDER (GROUP_LARGEST_WINDOW / 2 + GROUP_LARGEST_SIDE)

typedef struct {
    DenoiseField field;
    int size;
    RefitRect held; /* has all the samples of the planes */
    float *covered; /* 1 where the pilot has found the noise, else 0 */
} DenoiseStage;

int stage_margin(const DenoisePlan *plan, int size);

/* The units of progress that a stage takes. */
double stage_work(const DenoisePlan *plan, int size);

/* Leaves the estimate of `wanted` in the guide planes, and uses up the noisy ones. */
RefitStatus stage_run(Job *job, const DenoiseStage *stage, RefitRect wanted, Progress *progress);

/* Runs a task on bands of whole rows. It takes no part of the progress. */
RefitStatus stage_run_bands(Job *job, Progress *progress, RefitRect rect, TileTask *task,
                            const void *context);
