/* What the preview needs from a filter. */
#pragma once

#include <libgimp/gimp.h>

#include "task.h"

typedef struct {
    int width, height;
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

/* No two of these ever run at once. Those with a task run on its thread, and return false after an
 * error or when they are cancelled. */
typedef struct {
    /* Takes up the image as it is now. False if it is gone. */
    bool (*open)(void *user, UiImage *image, GError **error);
    /* Takes a copy of the settings, which holds until the next call. */
    void (*update)(void *user);
    /* Comes between each update and the first render. */
    bool (*prepare)(void *user, UiFindings *findings, UiTask *task, GError **error);
    /* Fills pixels->before. */
    bool (*read)(void *user, const UiPixels *pixels, UiTask *task, GError **error);
    /* Fills pixels->before and pixels->after. */
    bool (*render)(void *user, const UiPixels *pixels, UiTask *task, GError **error);
    /* On the task's thread. NULL if the filter never subsamples. */
    bool (*is_knot)(void *user, int x, int y);
    void *user;
} UiRenderer;
