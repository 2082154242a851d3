/* Decides at a coarse scale what goes where. The iteration ends in a local minimum, so it is
 * started in several ways, and then once more from what those trials have in common. */
#pragma once

#include "filters/heal/canvas.h"

typedef struct {
    int top;   /* the coarsest level to start at */
    int level; /* of the result: that one or the next */
    uint32_t seed;
    bool thorough; /* otherwise there is one trial */
} HealLayoutOptions;

/* Makes the canvas, whose arena is to be released also after an error, and in scene->arena the
 * tones that the trials agree on. */
RefitStatus heal_layout(Job *job, HealScene *scene, const HealLayoutOptions *options,
                        HealCanvas *canvas, Pixmap *guide);
