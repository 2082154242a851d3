/* The first look at an image's samples. */
#pragma once

#include "noise/noise.h"
#include "noise/samples.h"

/* Sets grey, bounded, darkest, brightest, dithered, salt_pepper, and a first figure for impulses,
 * and counts the pixels that are samples. */
RefitStatus survey(Job *job, const Samples *samples, RefitNoise *noise, size_t *count);
