#include "image/dilate.h"

#include <string.h>

#include "base/rect.h"

/* From the disc's shortest rows to its longest. */
void dilate_disc(const RefitBuffer *from, int radius, float *spare, const RefitBuffer *to)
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

static void spread_line(uint8_t *marks, int count, ptrdiff_t step, int radius)
{
    for (int pass = 0; pass < 2; pass++, marks += (count - 1) * step, step = -step)
        for (int i = 0, left = 0; i < count; i++) {
            left = marks[i * step] ? radius + 1 : left - 1;
            marks[i * step] = left > 0;
        }
}

void dilate_square(uint8_t *marks, int width, int height, int radius)
{
    for (int y = 0; y < height; y++)
        spread_line(marks + (ptrdiff_t)y * width, width, 1, radius);
    for (int x = 0; x < width; x++)
        spread_line(marks + x, height, width, radius);
}
