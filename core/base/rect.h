/* Rectangles and whole numbers. */
#pragma once

#include "refit.h"

static inline int int_min(int a, int b)
{
    return a < b ? a : b;
}

static inline int int_max(int a, int b)
{
    return a > b ? a : b;
}

/* For n >= 0. */
static inline int round_up(int n, int multiple)
{
    return (n + multiple - 1) / multiple * multiple;
}

/* Rounds down, where / rounds towards zero. For divisor > 0. */
static inline int floor_divide(int n, int divisor)
{
    return n / divisor - (n % divisor < 0);
}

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
