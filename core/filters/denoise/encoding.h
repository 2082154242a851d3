/* Smoothing with regard to how the picture is encoded. Values that are proportional to light are
 * smoothed through a curve, and the result for a JPEG is held to what its file said. */
#pragma once

#include "filters/denoise/smoothing.h"

static inline bool encoding_matters(const DenoisePlan *plan)
{
    return plan->jpeg || plan->noise.toe > 0;
}

/* What this adds to the margin of smooth_block. */
int encoding_margin(const DenoisePlan *plan);

/* Memory for packed pixels. */
typedef struct {
    float *samples; /* as many as the smoothing's input has, which may lie here */
    float *spare;   /* if the encoding matters, those of the output and encoding_margin around */
} EncodingRoom;

/* As smooth_block. */
RefitStatus encoding_smooth_block(Job *job, const DenoiseSmoothing *smoothing,
                                  const EncodingRoom *room, const RefitBuffer *output);
