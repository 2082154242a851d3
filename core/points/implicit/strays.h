#pragma once

#include "points/implicit/model.h"

/* Drops the knots that form no surface with their neighbours, and keeps the tree up to date. */
RefitStatus strays_drop(Job *job, RefitImplicit *implicit);
