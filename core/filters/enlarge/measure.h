/* The noise of a picture that is about to be enlarged.
 *
 * Denoise measures in cells of 16x16 pixels. A small picture, or one full of type, may have no cell
 * without detail, and the detail then passes for noise. But noise is everywhere, and detail is not:
 * if many far smaller windows are calmer than the measurement allows, it is cut down. */
#pragma once

#include "base/job.h"

/* Checks the source, and fills all of `noise`. */
RefitStatus enlarge_measure(Job *job, const RefitSource *image, RefitNoise *noise);
