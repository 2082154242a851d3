/* The weighted mean of the distances from the knots' tangent planes (Kolluri's implicit MLS), and
 * its robust form (Oztireli, Guennebaud and Gross). */
#pragma once

#include "points/implicit/window.h"

#define TANGENTS_MAX_ITERATIONS 100

/* The window is not empty. */
ImplicitFit tangents_fit(const ImplicitWindow *window, bool differentiate);
