/* The coarse, smooth picture that fills what is too far from knots for a local fit. */
#pragma once

#include "filters/fill/method.h"
#include "image/planes.h"
#include "numeric/membrane.h"

typedef struct {
    RefitRect rect;
    int shift; /* a cell is 2^shift pixels wide */
    MembraneGrid grid;
    Quad low, high; /* of the knots */
} FillPrior;

/* Of the knots' values times `scale`. Release prior->grid.cells, also after an error. */
RefitStatus fill_prior_make(Job *job, const FillProblem *problem, float scale, FillPrior *prior);

/* Sets the values within `rect` whose confidence is 0. */
void fill_prior_paint(const FillPrior *prior, const Planes *planes, RefitRect rect);
