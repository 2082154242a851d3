/* What is to be healed. Throughout this folder, coordinates count from the image's corner. */
#pragma once

#include "filters/heal/mask.h"

typedef struct {
    RefitHealOptions options;
    RefitRect bounds; /* the image, at 0,0 */
    const RefitSource *image;
    const RefitSource *selection, *source; /* may be NULL */
    const HealMask *missing;
    const HealMask *allowed; /* where `source` is set; NULL without one */
    float *healed;           /* a pixel for each missing one */
} HealProblem;

/* Otherwise it is transparency. */
static inline bool heal_selection_is_missing(const HealProblem *problem)
{
    return problem->selection && !problem->options.transparent;
}

/* Reads `piece`, which has packed rows, from one of the problem's three sources. It is 0 outside
 * that source's rectangle. */
RefitStatus heal_read(Job *job, const HealProblem *problem, const RefitSource *from,
                      const RefitBuffer *piece);

/* Finds the missing pixels and grows them. Release the mask also after an error. */
RefitStatus heal_survey_missing(Job *job, const HealProblem *problem, HealMask *missing);

/* Likewise the pixels that problem->source allows. */
RefitStatus heal_survey_allowed(Job *job, const HealProblem *problem, HealMask *allowed);
