/* What the analyse step leaves for the regions. */
#pragma once

#include "filters/fill/method.h"

struct RefitFill {
    RefitFillOptions options;
    RefitFillOptions alpha_options; /* the same, without noise */
    RefitRect image;
    int channels;
    bool alpha, selection;
    FillSurvey survey;
    const FillMethod *method;
    void *colour_model;
    void *alpha_model; /* NULL unless a selection's surroundings differ in alpha */
    int method_margin;
    RefitDtvOptions dtv; /* for values times fill_range_scale */
    int dtv_margin;
};
