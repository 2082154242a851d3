/* Paints one site's hole from coarse to fine. */
#pragma once

#include "filters/heal/canvas.h"

/* As the whole progress of the scene's job. `result` lies in scene->arena. */
RefitStatus heal_synthesise(const HealProblem *problem, HealScene *scene, Pixmap *result);
