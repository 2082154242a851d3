#pragma once

#include "points/implicit/model.h"

/* Gives each knot the normal of its plane, all to one side, and outwards on a closed shape. */
RefitStatus orient_knots(Job *job, RefitImplicit *implicit);
