/* Finds impulses, and fills them as missing pixels. */
#pragma once

#include "filters/fill/local.h"
#include "measure/noise/spikes.h"

typedef struct {
    bool wanted;
    bool dense;       /* found by the robust fit too, and not only as spikes */
    bool keep_lights; /* the fit leaves what may be a star or a catchlight */
    bool any_value;   /* impulses take all values, so faint and grey ones are to be expected */
    bool bounded;     /* the fill is cut to 0..1 */
    unsigned spikes;  /* a bit for each kind of Spike to repair */
    SpikeTest test;
    ImpulseSettings impulses;
    LocalFill fill;
} DenoiseRepair;

/* The arguments are checked, and `channels` is the image's. */
DenoiseRepair repair_plan(const RefitDenoiseOptions *options, const RefitNoise *noise,
                          int channels);

int repair_margin(const DenoiseRepair *repair);

/* Sets *result to `output`, or if there is nothing to repair, to that part of `input`. */
RefitStatus repair_block(Job *job, const DenoiseRepair *repair, const RefitBuffer *input,
                         const RefitBuffer *output, RefitBuffer *result);
