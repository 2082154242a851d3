/* What the preview needs from a filter. */
#pragma once

#include <libgimp/gimp.h>

#include "task.h"

typedef struct {
    int width, height;         /* of the result */
    const Babl *format;        /* of all pixels below: float, grey or RGB, perhaps with alpha */
    const Babl *stored;        /* the format that GIMP keeps them in */
    GimpColorProfile *profile; /* of the stored pixels, or NULL; it lasts until the next open */
    GeglRectangle focus;       /* the part that the filter may change */
} UiImage;

/* What a filter knows once it has looked at the whole image. */
typedef struct {
    char *note;      /* for the user, or NULL; the preview frees it */
    bool idle;       /* there is nothing to do, and the note says why */
    bool subsampled; /* only some of the pixels are knots */
    int margin;      /* pixels read around each rectangle; a wide one calls for large pieces */
    /* Where renders are only a draft so far; often empty. Once they are shown, `prepare` is
     * called again. */
    GeglRectangle draft;
} UiFindings;

typedef struct {
    GeglRectangle rect;
    float *before, *after; /* packed */
} UiPixels;

/* The visible part of the image. */
typedef struct {
    GeglRectangle rect; /* in pixels */
    int shrink;         /* how many of them lie along one of the screen's */
} UiSight;

/* A rough picture of a sight, with one pixel for each square of `shrink` pixels. */
typedef struct {
    GeglRectangle cells;
    int shrink;
    const Babl *format;
    float *before, *after; /* packed; the caller frees them */
} UiSketch;

/* Those with a task run on its thread, and return false after an error or when they are cancelled.
 * `read` may run beside `prepare`, and `sketch` beside any with a task. No others run at once. */
typedef struct {
    /* Takes up the image as it is now. False if it is gone. */
    bool (*open)(void *user, GError **error);
    /* Follows each open. Takes a copy of the settings, which holds until the next call, and says
     * what the result of those is like. */
    void (*update)(void *user, UiImage *image);
    /* Comes between each update and the first render. */
    bool (*prepare)(void *user, UiFindings *findings, UiTask *task, GError **error);
    /* Fills pixels->before. */
    bool (*read)(void *user, const UiPixels *pixels, UiTask *task, GError **error);
    /* Fills pixels->before and pixels->after. */
    bool (*render)(void *user, const UiPixels *pixels, UiTask *task, GError **error);
    /* Draws the newest settings within a frame's time, and `before` too if asked. False if it
     * cannot do so now; NULL if it never can. */
    bool (*sketch)(void *user, const UiSight *sight, bool with_before, UiSketch *sketch);
    /* With `sketch`: once all is rendered, reads a little of what makes sketches of this sight
     * sharp. False if nothing is left to read. */
    bool (*stock)(void *user, const UiSight *sight, UiTask *task);
    /* On the task's thread. NULL if the filter never subsamples. */
    bool (*is_knot)(void *user, int x, int y);
    void *user;
} UiRenderer;
