/* The distance from the line or plane that fits the knots best (Adamson and Alexa's surface). */
#pragma once

#include "points/implicit/window.h"

/* The window is not empty. Its knots' normals only tell which side is positive. */
ImplicitFit plane_fit(const ImplicitWindow *window, bool differentiate);
