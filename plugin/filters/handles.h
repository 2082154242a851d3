/* Points on the preview, with which the user edits one text parameter of a filter. The dialog
 * draws them, follows the mouse and the keyboard, and undoes; it does not know what they mean. */
#pragma once

#include "filters/engine.h"

/* In pixels of the picture or the chart, where the top left pixel's centre is (0.5, 0.5). */
typedef struct {
    double x, y;
} HandlePoint;

typedef struct {
    HandlePoint at;
    HandlePoint from; /* a line leads from here, unless it is `at` */
    bool off;         /* drawn as struck out */
} Handle;

/* A grey picture of the findings, such as a spectrum. */
typedef struct {
    int width, height;
    guint8 *levels; /* packed; release it with g_free */
} HandleChart;

/* `findings` are the latest: of older settings during a drag, and NULL before the first. The
 * functions are quick, and run on the main thread. `index` counts in what `list` gives. */
struct Handles {
    const char *parameter; /* the text that they edit */
    const char *hint;      /* one line */
    /* The label of a view that shows the chart, on which they then lie. If it is NULL they lie on
     * the result, and the preview opens on the whole picture. */
    const char *view;
    HandleChart (*chart)(const Findings *findings);
    /* Appends to an array of Handle. */
    void (*list)(const Settings *settings, const Findings *findings, GArray *handles);
    /* A click beside all handles. Gives the new one's index, or -1. */
    int (*add)(Settings *settings, const Findings *findings, HandlePoint at);
    /* If it is NULL they cannot be dragged, and a click on one calls `remove`. */
    void (*move)(Settings *settings, const Findings *findings, int index, HandlePoint to);
    /* Takes a handle away, or turns it off or on again. */
    void (*remove)(Settings *settings, const Findings *findings, int index);
};
