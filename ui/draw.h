/* Draws a frame on the screen. */
#pragma once

#include <gtk/gtk.h>

#include "frame.h"
#include "viewport.h"

typedef enum {
    UI_VIEW_RESULT,
    UI_VIEW_SPLIT,
    UI_VIEW_DIFFERENCE,
    UI_VIEW_KNOTS,
    UI_VIEW_CHART,
} UiView;

typedef struct {
    UiViewport viewport;
    UiView view;
    bool comparing;             /* the original is shown instead, while a button is held */
    double split;               /* where the divider is, as a share of the width */
    const char *before, *after; /* the captions of its sides */
    cairo_surface_t *chart;     /* NULL while there is none */
} UiScene;

/* `frame` may be NULL. */
void ui_draw(GtkWidget *widget, cairo_t *cr, const UiScene *scene, const UiFrame *frame);
