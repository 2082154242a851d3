#pragma once

#include "points/implicit/field.h"

typedef struct {
    Point at;
    ImplicitSample sample;
} ImplicitFoot;

/* A point of the zero set near `at`. If it finds none, the one of least value on its way. */
ImplicitFoot implicit_project(ImplicitWindow *window, Point at);
