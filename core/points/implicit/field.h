/* The implicit function at one point, by any of the methods. */
#pragma once

#include "points/implicit/window.h"

typedef struct {
    double value;
    Point normal; /* of the fit, and of length 1 */
    Point gradient;
} ImplicitSample;

/* Moves the window to `at`. The result is always finite, and of no use once the job has failed. */
ImplicitSample implicit_sample(ImplicitWindow *window, Point at, bool differentiate);
