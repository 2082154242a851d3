#include "image/dilate.h"

#include <string.h>

#include "base/rect.h"

/* From the disc's shortest rows to its longest. */
void dilate(const RefitBuffer *from, int radius, float *spare, const RefitBuffer *to)
{
    const RefitRect known = from->rect, rect = to->rect;
    const int left = rect.x - known.x;
    float *now = from->pixels, *next = spare;
    memset(to->pixels, 0, rect_area(rect) * sizeof(float));
    for (int dy = radius, half = 0; dy >= 0; dy--) {
        for (; (half + 1) * (half + 1) + dy * dy <= radius * radius; half++) {
            for (int y = 0, last = known.width - 1; y < known.height; y++) {
                const float *row = now + (size_t)y * known.width;
                float *most = next + (size_t)y * known.width;
                most[0] = float_max(row[0], row[last > 0]);
                for (int x = 1; x < last; x++)
                    most[x] = float_max(float_max(row[x - 1], row[x]), row[x + 1]);
                most[last] = float_max(row[last], row[last - (last > 0)]);
            }
            float *const before = now;
            now = next;
            next = before;
        }
        for (int y = 0; y < rect.height; y++)
            for (int side = -1; side <= 1; side += 2) {
                const int line = rect.y + y + side * dy - known.y;
                if (line < 0 || line >= known.height)
                    continue;
                const float *row = now + (size_t)line * known.width + left;
                float *most = to->pixels + (size_t)y * rect.width;
                for (int x = 0; x < rect.width; x++)
                    most[x] = float_max(most[x], row[x]);
            }
    }
}
