/* What the dialog needs from a filter whose preview has points to click on. */
#pragma once

#include <cairo.h>
#include <glib-object.h>
#include <stdbool.h>

typedef struct {
    double x, y;
} UiPoint;

/* In pixels of the image or the chart, from its corner. */
typedef struct {
    UiPoint at;
    UiPoint from; /* a line leads from here */
    bool off;     /* drawn as struck out */
} UiHandle;

/* The functions run on the main thread. The last three change the property. */
typedef struct {
    GObject *config;
    const char *property; /* a text that holds the handles; empty at first */
    const char *earlier;  /* a text for Redo to bring back until the first change, or NULL */
    const char *hint;
    const char *view; /* the label of the chart's view; NULL if the handles lie on the result */
    /* A new picture of the latest findings, or NULL. */
    cairo_surface_t *(*chart)(void *user);
    /* Appends to an array of UiHandle. */
    void (*list)(void *user, GArray *handles);
    /* Gives the new one's index, or -1. */
    int (*add)(void *user, UiPoint at);
    /* If it is NULL they cannot be dragged, and a click on one calls `remove`. */
    void (*move)(void *user, int index, UiPoint to);
    void (*remove)(void *user, int index);
    void *user;
} UiHandles;
