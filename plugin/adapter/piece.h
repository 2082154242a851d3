/* One rectangle on its way through a filter: read, computed, then stored. */
#pragma once

#include "adapter/bridge.h"

typedef struct {
    float *data;
    size_t room;
} Floats;

/* Starts as zeros, and keeps its memory from one rectangle to the next. */
typedef struct {
    GeglRectangle rect;   /* what was asked for */
    GeglRectangle active; /* the part of it that may change; often empty */
    GeglRectangle reach;  /* what `active` is made from */
    GeglRectangle around; /* `reach` if that holds `active`, and otherwise `active` */
    Floats input;         /* over `reach` */
    Floats coverage;      /* over `around` */
    Floats output;        /* over `active` */
    bool resized;         /* `rect` is of a new picture, which has no old pixels */
} Piece;

void piece_clear(Piece *piece);

RefitStatus piece_read(Piece *piece, const Rendering *rendering, const GeglRectangle *rect);

/* Touches no GeglBuffer, so any thread may do it. */
RefitStatus piece_compute(const Piece *piece, const Rendering *rendering, RefitRun *run);

/* Puts the result into `stored`, which holds piece->rect in picture->stored. What the filter did
 * not change stays bit for bit. With `blend`, it respects the selection as GIMP does. */
void piece_merge(const Piece *piece, const Picture *picture, bool blend, guint8 *stored);

/* Pixels before (x, y) in a packed array of `rect`. */
static inline size_t offset_in(const GeglRectangle *rect, int x, int y)
{
    return (size_t)(y - rect->y) * (size_t)rect->width + (size_t)(x - rect->x);
}
