/* Paints one site's hole from coarse to fine. */
#pragma once

#include "heal/compose.h"
#include "heal/start.h"

typedef struct {
    uint32_t seed;
    bool draft;
    size_t missing; /* in all sites, which share a draft's time */
} HealEffort;

/* As the job's whole progress. `result` lies in scene->arena. */
RefitStatus heal_synthesise(HealScene *scene, const HealEffort *effort, HealPicture *result);
