/* Shifts under which the whole rim of a hole repeats, as one would choose for a clone tool. They
 * follow the lines and periods of a picture, and bring large pieces of it that fit together. */
#pragma once

#include "filters/heal/canvas.h"

#define HEAL_RIM_SHIFTS 8

typedef struct {
    HealPoint shifts[HEAL_RIM_SHIFTS]; /* the best first, and no two alike */
    int count;
} HealRimShifts;

RefitStatus heal_rim_shifts(Job *job, const HealCanvas *canvas, HealRimShifts *found);
