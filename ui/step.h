/* One piece of the preview's work, on a thread of its own. */
#pragma once

#include "painter.h"

typedef enum {
    UI_STEP_READ, /* the original, to show until the result is there */
    UI_STEP_PREPARE,
    UI_STEP_RENDER,
    UI_STEP_STOCK,
} UiStepKind;

typedef struct UiStep UiStep;

struct UiStep {
    UiStepKind kind;
    const UiRenderer *renderer;
    UiSight sight;     /* what to read, render or stock for */
    UiPainter painter; /* of a step with a piece */
    UiFrame *piece;    /* NULL if it paints nothing */
    void (*done)(UiStep *step, void *user);
    void *user;

    UiTask *task;
    UiFindings findings;
    bool stocked; /* there was nothing left to stock */
    GError *error;
};

/* Starts a copy of `plan`, which takes over the piece. It is freed after its `done` has been called
 * from the main loop. */
UiStep *ui_step_start(const UiStep *plan);

/* Sketches the plan's sight on `frame`, at once and on this thread. False if that cannot be done.
 */
bool ui_step_sketch(const UiStep *plan, UiFrame *frame);

/* `step` may be NULL. */
void ui_step_cancel(const UiStep *step);
