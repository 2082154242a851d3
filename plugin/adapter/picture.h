/* The pixels that a filter works on. */
#pragma once

#include <gegl.h>
#include <stdbool.h>

#include "adapter/precision.h"
#include "filters/filter.h"

/* Calls access(data) on the thread that may touch the buffers, and returns when it has run. Returns
 * false, without having called it, if the work is being given up. */
typedef bool PictureDispatch(void (*access)(void *data), void *data, void *user);

/* All rectangles are in the coordinates of `pixels`. */
typedef struct {
    GeglBuffer *pixels;
    GeglRectangle bounds;
    int origin_x, origin_y; /* the pixel that filters call (0, 0), as when they pick knots */
    const Babl *stored;     /* the format in which results are kept */
    const Babl *format; /* the one filters work in: float, grey or RGB, with alpha if stored has */

    GeglBuffer *selection;  /* NULL if there is none */
    GeglBuffer *source;     /* where a filter may take from; NULL is anywhere */
    int offset_x, offset_y; /* where pixel (0, 0) lies in those two */
    GeglRectangle area;     /* the selection's bounds within `bounds` */
    unsigned locked;        /* bit c is set if component c must not change */

    GeglBuffer *others[FILTER_MAX_PICTURES]; /* see Subject.others; each may be NULL */
    double resolution;                       /* pixels per inch; 0 if it is not known */

    /* A drawable's buffers talk to GIMP, so only the main thread may read them. Whoever calls the
     * adapter on another thread sets this. NULL reads on the calling thread. */
    PictureDispatch *dispatch;
    void *dispatch_user;
} Picture;

static inline size_t area_of(const GeglRectangle *rect)
{
    return (size_t)rect->width * (size_t)rect->height;
}

static inline Precision picture_precision(const Picture *picture)
{
    return (Precision){picture->stored, picture->format};
}

/* A picture without a selection. It holds a reference to `pixels`. */
Picture picture_new(GeglBuffer *pixels, const GeglRectangle *bounds);
void picture_clear(Picture *picture);

/* The format in which filters work on pixels that come as `stored`. */
const Babl *picture_working_format(const Babl *stored);

/* From now on it is read, and its results are kept, with alpha. */
void picture_add_alpha(Picture *picture);

/* Makes the selection's bounds the whole picture, from (0, 0), and drops the selection. */
void picture_crop(Picture *picture);

/* picture->others[index], to be read in the picture's colours. It holds no references. */
Picture picture_other(const Picture *picture, int index);

/* Floats in a pixel of picture->format. */
int picture_components(const Picture *picture);

/* Room for `rect` in picture->stored, or NULL. Release it with g_free. */
void *picture_allocate_stored(const Picture *picture, const GeglRectangle *rect);

/* Reads `rect` in picture->format, packed. False if the dispatch gave up. */
bool picture_read(const Picture *picture, const GeglRectangle *rect, float *pixels);

/* The same in picture->stored. */
bool picture_read_stored(const Picture *picture, const GeglRectangle *rect, void *pixels);

/* Reads how much each pixel of `rect` is selected, 0 to 1. The picture must have a selection. */
bool picture_read_selection(const Picture *picture, const GeglRectangle *rect, float *coverage);

/* The same of its source. */
bool picture_read_source(const Picture *picture, const GeglRectangle *rect, float *coverage);
