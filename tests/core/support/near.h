/* Comparing two numbers. cmocka's own assertions for that pass NaN and infinity. */
#pragma once

#include <stdio.h>

#include "support/images.h"

/* Fails unless both numbers are finite and at most `tolerance` apart. */
#define assert_near(actual, expected, tolerance)                                                   \
    check_near((actual), (expected), (tolerance), #actual, __FILE__, __LINE__)

static inline void check_near(double actual, double expected, double tolerance, const char *what,
                              const char *file, int line)
{
    const double error = fabs(actual - expected);
    if (isfinite(error) && error <= tolerance)
        return;
    char text[256];
    snprintf(text, sizeof text, "%s: expected %.9g within %g, but got %.9g", what, expected,
             tolerance, actual);
    _assert_true(false, text, file, line);
}
