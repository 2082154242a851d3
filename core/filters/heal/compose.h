/* The last step: from matches to pixels, without averaging. */
#pragma once

#include "filters/heal/canvas.h"

/* Gives each pixel of the hole one shift, and copies it. Then adds the smoothest correction that
 * closes the seams and keeps the tones near `guide`. */
RefitStatus heal_compose(Job *job, const HealCanvas *canvas, const Pixmap *guide);
