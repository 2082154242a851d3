/* Lets a task's thread read a picture while the user goes on editing. GIMP kills a plug-in that
 * asks for a tile which is no longer there. */
#pragma once

#include <libgimp/gimp.h>

#include "adapter/adapter.h"
#include "ui/task.h"

/* The picture's own, its source, and the others. */
#define GUARD_DRAWABLES (2 + FILTER_MAX_PICTURES)

/* A drawable as it was when its buffer was taken. */
typedef struct {
    int id; /* 0 for none */
    int width, height, pixel_size;
} GuardShape;

/* It must not move once it is made. */
typedef struct {
    Picture picture; /* for the thread to read; it holds no references */
    Control control; /* that reports to the task */
    const GuardShape *shapes;
    UiTask *task;
    bool lost;
} Guard;

/* `drawable` may be NULL. */
GuardShape guard_shape(GimpDrawable *drawable);

void guard_init(Guard *guard, const Picture *picture, const GuardShape shapes[GUARD_DRAWABLES],
                UiTask *task);

/* For work that has failed: names the true cause, and returns false. */
bool guard_failed(const Guard *guard, GError **error);

/* Says that the layer is lost, and returns false. */
bool guard_set_lost(GError **error);
