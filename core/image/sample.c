#include "image/sample.h"

Quad sample_level(const Pixmap *level, int x, int y)
{
    const RefitRect rect = level->rect;
    if (level->shift == 0)
        return *pixmap_at(level, x, y);
    const float side = (float)(1 << level->shift);
    const float u = ((float)(x - (rect.x << level->shift)) + 0.5f) / side + 0.5f;
    const float v = ((float)(y - (rect.y << level->shift)) + 0.5f) / side + 0.5f;
    const int right = int_min((int)u, rect.width - 1), left = int_max((int)u - 1, 0);
    const Quad *below = level->pixels + (size_t)int_min((int)v, rect.height - 1) * rect.width;
    const Quad *above = level->pixels + (size_t)int_max((int)v - 1, 0) * rect.width;
    return BILERP(above[left], above[right], below[left], below[right], u - (float)(int)u,
                  v - (float)(int)v);
}
