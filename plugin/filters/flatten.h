/* Total variation as a stage after another filter. */
#pragma once

#include "filters/engine.h"

/* "dtv", "dtv-lambda" and "dtv-iterations". */
extern const Parameter flatten_parameter, flatten_lambda_parameter, flatten_iterations_parameter;

bool flatten_measures(const Settings *settings);

/* The stage's lambda: as set, or else from the noise of `image`. */
RefitStatus flatten_analyse(double *lambda, const Settings *settings, const RefitSource *image,
                            RefitRun *run);

/* 0 if the stage is off. */
int flatten_margin(const Settings *settings);

/* Runs `first`, and on its result the stage if that is on. `measured` serves for a lambda of 0. */
RefitStatus flatten_after(RefitStatus (*first)(const Region *region, RefitRun *run),
                          double measured, const Region *region, RefitRun *run);
