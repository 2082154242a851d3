/* First guesses at what a hole holds. */
#pragma once

#include "filters/heal/canvas.h"

/* Fill's automatic method, from transparency. If nothing is known, `filled` is a copy. */
RefitStatus heal_fill(Job *job, const RefitBuffer *known, const RefitBuffer *filled);

/* Paints the hole with Fill's estimate, which follows edges and starts from the lines. */
RefitStatus heal_start_smooth(Job *job, const HealCanvas *canvas);

/* Paints the hole with the picture at this shift, as far as that may be taken, and matches it so.
 */
void heal_start_shifted(const HealCanvas *canvas, HealPoint shift);
