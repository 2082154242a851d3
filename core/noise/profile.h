/* From the energies of blocks to the noise by brightness and by scale. */
#pragma once

#include "noise/blocks.h"

/* Fills the summary, by_scale, by_brightness and clipping; darkest and brightest must be set.
 * Changes the blocks' energies. */
RefitStatus profile_fit(Job *job, const BlockSettings *settings, const Blocks lists[BLOCK_DEPTHS],
                        RefitNoise *noise);
