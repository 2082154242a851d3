/* All that one site needs of the image, in memory. */
#pragma once

#include "filters/heal/lines.h"
#include "filters/heal/plan.h"

typedef struct {
    int site;
    RefitRect hole; /* around the pixels that it works on */
    size_t missing; /* those pixels */
    int depth;      /* the farthest that one is from a known pixel */
    Arena arena;
    HealPyramid around;    /* the hole and what surrounds it */
    HealPyramid elsewhere; /* what `source` allows, if that was read apart; else of no levels */
    HealLines lines[HEAL_MAX_LEVELS];
    RefitBuffer alpha; /* near the hole, if it varies there: a value, and whether it is known */
    float opacity;     /* otherwise */
    float unit;        /* what 1 in a level stands for */
    Quad low, high;    /* of the known pixels, in the image's units */
} HealScene;

/* The pyramid to take patches from. */
static inline const HealPyramid *heal_scene_stock(const HealScene *scene)
{
    return scene->elsewhere.count ? &scene->elsewhere : &scene->around;
}

/* Reads the first level of each pyramid, on the calling thread. Release scene->arena, also after
 * an error. */
RefitStatus heal_scene_read(Job *job, const HealProblem *problem, const HealPlan *plan, int site,
                            HealScene *scene);
