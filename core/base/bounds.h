/* The rectangle around others. */
#pragma once

#include "base/rect.h"

/* One without pixels does not count. */
static inline RefitRect bounds_unite(RefitRect a, RefitRect b)
{
    if (rect_area(a) == 0 || rect_area(b) == 0)
        return rect_area(a) ? a : b;
    const int x = int_min(a.x, b.x), y = int_min(a.y, b.y);
    return (RefitRect){x, y, int_max(a.x + a.width, b.x + b.width) - x,
                       int_max(a.y + a.height, b.y + b.height) - y};
}
