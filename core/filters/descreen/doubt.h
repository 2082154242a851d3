/* Tells screens and waves from bricks, fences and lines of text. Each test gives a doubt, which is
 * 1 at its threshold, and a peak has the greatest of them. */
#pragma once

#include "filters/descreen/measure.h"

/* A peak stands so far above its surroundings. */
#define DOUBT_PROMINENT 5.0
/* Where a screen is present, its weaker frequency holds this share of the detail. */
#define DOUBT_PRESENT 0.025f

/* Whether it stands higher than chance would lift it. */
bool doubt_is_distinct(const Trial *trial, const Suspect *suspect);

double doubt_as_wave(const Trial *trial, const Suspect *suspect);

/* Of two suspects at right angles, or of the same one twice for a screen of lines. Infinite if
 * they are no screen at all. */
double doubt_as_screen(const Trial *trial, const Suspect *a, const Suspect *b);

static inline double suspect_height(const Suspect *suspect)
{
    double height = 0;
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        height = fmax(height, suspect->amplitude[c]);
    return height;
}
