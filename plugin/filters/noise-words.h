/* Tells the user what a measurement of noise has found. */
#pragma once

#include "refit.h"

/* Some translated sentences. */
char *noise_words(const RefitNoise *noise);
