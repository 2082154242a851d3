/* Straight lines and edges that enter a hole on one side and leave it on the other. Patches see
 * only their neighbours, and would let both ends fade or miss each other. */
#pragma once

#include "filters/heal/level.h"

typedef struct {
    RefitRect rect;
    Quad *colour, *texture; /* interpolated along the line */
    float *heading;         /* its angle */
    float *belief;          /* 0 to 1; NULL if no lines were looked for */
} HealLines;

/* With none yet. */
RefitStatus heal_lines_init(Arena *arena, RefitRect rect, HealLines *lines);

/* Across the level's hole, which has this depth and lies within lines->rect. */
RefitStatus heal_lines_find(Job *job, const HealLevel *level, int depth, const HealLines *lines);
