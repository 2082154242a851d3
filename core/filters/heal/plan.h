/* Divides the missing pixels into sites that are healed one by one: a hole, a few that nearly
 * touch, or a section of a long one. So time and memory follow the holes, however they lie. */
#pragma once

#include "base/arena.h"
#include "filters/heal/problem.h"

/* Sections of one hole take turns like the four squares of a tiling. Each sees the results of the
 * earlier waves, and none of its own. */
#define HEAL_WAVES 4

typedef struct {
    RefitRect own; /* around the pixels that it heals */
    int overlap;   /* so far beyond them it works on the rest of its hole too, and drops that */
    int hole;      /* the same for all sections of a hole */
    int wave;
    int depth;      /* from the rim to the middle, in pixels and to within a tile */
    size_t missing; /* its own pixels */
} HealSite;

typedef struct {
    HealSite *sites;
    int count;
} HealPlan;

/* Also sets the site of every tile of problem->missing. */
RefitStatus heal_plan_make(Arena *arena, const HealProblem *problem, HealPlan *plan);
