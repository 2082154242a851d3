/* Dividing a side into tiles without leaving a sliver at its end. */
#pragma once

#include "base/rect.h"

/* The length of the fewest equal parts that are at most `most` long. */
static inline int equal_part(int length, int most)
{
    const int parts = round_up(length, most) / most;
    return round_up(length, parts) / parts;
}
