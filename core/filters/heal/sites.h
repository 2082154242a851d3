/* Takes every site through reading, synthesis and storing. */
#pragma once

#include "filters/heal/problem.h"

/* Fills problem->healed, as the job's current stage. */
RefitStatus heal_sites(Job *job, const HealProblem *problem);
