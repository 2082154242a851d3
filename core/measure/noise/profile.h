/* From the energies of cells to the noise by scale, by brightness and by place. */
#pragma once

#include "measure/noise/cells.h"

/* Fills the summary, by_scale, by_brightness, by_place and clipping; darkest, brightest and area
 * must be set. */
RefitStatus profile_fit(Job *job, const NoiseCellSettings *settings, const NoiseCells *cells,
                        RefitNoise *noise);
