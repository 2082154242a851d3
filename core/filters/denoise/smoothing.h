/* What smooth.h and first/smooth.h work from. */
#pragma once

#include "base/scratch.h"
#include "filters/denoise/plan.h"

typedef struct {
    const DenoisePlan *plan;   /* has channels */
    const RefitBuffer *input;  /* read as far as smooth_patch_margin */
    const RefitBuffer *coarse; /* where the first release finds blotches; to smooth_margin */
    Scratch memory;
} DenoiseSmoothing;
