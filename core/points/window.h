/* The knots around a point: all within a radius, which grows until it holds enough of them. */
#pragma once

#include "points/surface.h"

/* Bounds the time for one point, and with it the wait after cancelling. */
#define WINDOW_MAX_KNOTS 8192

typedef struct {
    Neighbour *near;
    int count;
    double radius; /* infinite if the surface has no more knots than `neighbours` */
} Window;

/* The most knots that a window of this radius can have. */
int window_room(const RefitSurface *surface, double radius);

/* window->near has that room. Returns false, with the job failed, if there are too many. */
bool window_find(Job *job, const RefitSurface *surface, Point at, double radius, Window *window);
