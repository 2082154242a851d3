/* Rectangles. */
#pragma once

#include "base/number.h"
#include "refit.h"

static inline RefitRect rect_grow(RefitRect rect, int margin)
{
    return (RefitRect){rect.x - margin, rect.y - margin, rect.width + 2 * margin,
                       rect.height + 2 * margin};
}

static inline RefitRect rect_intersect(RefitRect a, RefitRect b)
{
    const int x = int_max(a.x, b.x), y = int_max(a.y, b.y);
    return (RefitRect){x, y, int_max(0, int_min(a.x + a.width, b.x + b.width) - x),
                       int_max(0, int_min(a.y + a.height, b.y + b.height) - y)};
}

static inline bool rect_contains(RefitRect outer, RefitRect inner)
{
    return inner.x >= outer.x && inner.x + inner.width <= outer.x + outer.width &&
           inner.y >= outer.y && inner.y + inner.height <= outer.y + outer.height;
}

static inline bool rect_has_pixel(RefitRect rect, int x, int y)
{
    return rect_contains(rect, (RefitRect){x, y, 1, 1});
}

static inline size_t rect_area(RefitRect rect)
{
    return (size_t)rect.width * (size_t)rect.height;
}

/* Of pixel (x, y), in packed rows. */
static inline size_t rect_index(RefitRect rect, int x, int y)
{
    return (size_t)(y - rect.y) * rect.width + (x - rect.x);
}

/* The squares of `side` pixels, on a lattice through the origin, that hold the pixels of `rect`. */
static inline RefitRect rect_cells(RefitRect rect, int side)
{
    const int x = floor_divide(rect.x, side), y = floor_divide(rect.y, side);
    return (RefitRect){x, y, floor_divide(rect.x + rect.width - 1, side) + 1 - x,
                       floor_divide(rect.y + rect.height - 1, side) + 1 - y};
}

/* The rectangle around both. One without pixels does not count. */
static inline RefitRect rect_unite(RefitRect a, RefitRect b)
{
    if (rect_area(a) == 0 || rect_area(b) == 0)
        return rect_area(a) ? a : b;
    const int x = int_min(a.x, b.x), y = int_min(a.y, b.y);
    return (RefitRect){x, y, int_max(a.x + a.width, b.x + b.width) - x,
                       int_max(a.y + a.height, b.y + b.height) - y};
}
