/* The coarse, smooth picture that fills what is too far from knots for a local fit. */
#pragma once

#include "fill/membrane.h"
#include "fill/method.h"
#include "simd/planes.h"

typedef struct {
    RefitRect rect;
    int shift; /* a cell is 2^shift pixels wide */
    Grid grid;
    Channels low, high; /* of the knots */
} Prior;

/* Of the knots' values times `scale`. Release prior->grid.cells, also after an error. */
RefitStatus prior_make(Job *job, const FillProblem *problem, float scale, Prior *prior);

/* Sets the values within `rect` whose confidence is 0. */
void prior_paint(const Prior *prior, const Planes *planes, RefitRect rect);
