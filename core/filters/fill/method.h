/* What a method of filling does. Selections, alpha and the post-filter are not its concern: it
 * sees knots, an image whose alpha is each pixel's confidence and whose values are 0 where that
 * is 0. */
#pragma once

#include "filters/fill/survey.h"

typedef struct {
    RefitSource knots; /* reaches well beyond the missing pixels, and holds at least one knot */
    RefitRect wanted;  /* around all pixels whose estimate is used */
    const FillSurvey *survey;        /* tells that more finely; valid as long as the model */
    float low, high;                 /* the range of the knots' values, over all channels */
    const RefitFillOptions *options; /* checked, and valid as long as the model */
} FillProblem;

typedef struct {
    /* Makes the model that all regions share, and tells their margin. */
    RefitStatus (*analyse)(Job *job, const FillProblem *problem, void **model, int *margin);
    /* Writes finite values to `estimate`, which has no alpha and lies inside `knots`. Those of
     * pixels with confidence 1 are used only if options->noise is above 0. */
    RefitStatus (*estimate)(Job *job, const void *model, const RefitBuffer *knots,
                            const RefitBuffer *estimate);
    /* Also after a failed analyse, with whatever that left in *model, which starts as NULL. */
    void (*release)(void *model);
} FillMethod;

extern const FillMethod fill_auto;
extern const FillMethod fill_scattered; /* every other method */
