/* The power that Denoise takes for noise: what was measured, and what JPEG has added. */
#pragma once

#include "filters/denoise/spectrum.h"
#include "measure/jpeg/jpeg.h"

typedef struct {
    const RefitNoise *noise;
    bool jpeg; /* its trace counts */
} PowerSources;

/* Sets the power, and returns the share of it that does not follow brightness and place. */
double power_of(const PowerSources *sources, Component component, SpectrumPower *power);

/* The variance of a pixel. */
double power_mean(const SpectrumPower *power);

/* How far a result may lie from what the file said. `strength` is by component, and at least 1. */
JpegConstraint power_constraint(const RefitNoise *noise, const double strength[2]);
