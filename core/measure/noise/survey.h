/* The first look at an image's samples. */
#pragma once

#include "image/samples.h"
#include "measure/noise/noise.h"

/* Sets grey, bounded, darkest, brightest, dithered, salt_pepper, and a first figure for impulses,
 * and counts the pixels that are samples. */
RefitStatus noise_survey(Job *job, const Samples *samples, RefitNoise *noise, size_t *count);
