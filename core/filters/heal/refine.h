/* Wexler's iteration: search and vote in turns, and from each level to the next finer one. */
#pragma once

#include "filters/heal/canvas.h"

/* For a canvas that has a first guess at its pixels. `key` makes the random choices. */
RefitStatus heal_refine_guess(Job *job, const HealCanvas *canvas, uint32_t key);

/* Replaces the canvas by a refined one of the next finer level. */
RefitStatus heal_refine_finer(Job *job, const HealScene *scene, HealCanvas *canvas, uint32_t key);
