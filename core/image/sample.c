#include "image/sample.h"

#include "image/resample/weights.h"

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

static inline Quad cubic_term(int power)
{
    return (Quad){resample_cubic_terms[0][power], resample_cubic_terms[1][power],
                  resample_cubic_terms[2][power], resample_cubic_terms[3][power]};
}

static Quad cubic_weights(float t)
{
    return ((cubic_term(3) * t + cubic_term(2)) * t + cubic_term(1)) * t + cubic_term(0);
}

/* False beside the frame or transparency. */
static bool sample_cubic(const Pixmap *pixmap, int x, int y, float across, float down, Quad *sum)
{
    if (x < 1 || y < 1 || x + 2 >= pixmap->rect.width || y + 2 >= pixmap->rect.height)
        return false;
    const Quad wide = cubic_weights(across), high = cubic_weights(down);
    const Quad *row = pixmap->pixels + (y - 1) * pixmap->rect.width + x - 1;
    Quad all = {0};
    *sum = all;
    for (int j = 0; j < 4; j++, row += pixmap->rect.width) {
        *sum +=
            (row[0] * wide[0] + row[1] * wide[1] + row[2] * wide[2] + row[3] * wide[3]) * high[j];
        all += row[0] + row[1] + row[2] + row[3];
    }
    return all[3] > 15.9f;
}

Quad sample_sharp(const Pixmap *pixmap, float x, float y)
{
    const float right = (float)pixmap->rect.width - 1, bottom = (float)pixmap->rect.height - 1;
    if (!(x >= -0.5f && x <= right + 0.5f && y >= -0.5f && y <= bottom + 0.5f))
        return (Quad){0};
    x = float_clamp(x, 0, right);
    y = float_clamp(y, 0, bottom);
    const float across = x - (float)(int)x, down = y - (float)(int)y;
    Quad sharp;
    if (across + down > 0 && sample_cubic(pixmap, (int)x, (int)y, across, down, &sharp))
        return sharp;
    const Quad *above = pixmap->pixels + (int)y * pixmap->rect.width + (int)x;
    const Quad *below = down > 0 ? above + pixmap->rect.width : above;
    const int next = across > 0;
    return pixmap_unpremultiply(
        (pixmap_premultiply(above[0]) * (1 - across) + pixmap_premultiply(above[next]) * across) *
            (1 - down) +
        (pixmap_premultiply(below[0]) * (1 - across) + pixmap_premultiply(below[next]) * across) *
            down);
}
