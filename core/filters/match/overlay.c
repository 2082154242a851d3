#include "filters/match/overlay.h"

static MatchPlace between(MatchPlace a, MatchPlace b, float part)
{
    return (MatchPlace){a.x + (b.x - a.x) * part, a.y + (b.y - a.y) * part};
}

MatchPlace match_overlay_offset(const MatchOverlay *overlay, MatchPlace place)
{
    const float x = place.x * MATCH_OVERLAY_CELLS, y = place.y * MATCH_OVERLAY_CELLS;
    const int column = (int)float_clamp(x, 0, MATCH_OVERLAY_CELLS - 1);
    const int row = (int)float_clamp(y, 0, MATCH_OVERLAY_CELLS - 1);
    const MatchPlace *above = overlay->offset[row] + column;
    const MatchPlace *below = overlay->offset[row + 1] + column;
    return between(between(above[0], above[1], x - (float)column),
                   between(below[0], below[1], x - (float)column), y - (float)row);
}

static Quad catmull_rom_weights(float t)
{
    return (((Quad){-0.5f, 1.5f, -1.5f, 0.5f} * t + (Quad){1, -2.5f, 2, -0.5f}) * t +
            (Quad){-0.5f, 0, 0.5f, 0}) *
               t +
           (Quad){0, 1, 0, 0};
}

/* Sharper than bilinear, whose blur would pass for that of a soft reference. Gives false beside the
 * frame or transparency. */
static bool sample_cubic(const Pixmap *thumb, int x, int y, float across, float down, Quad *sum)
{
    if (x < 1 || y < 1 || x + 2 >= thumb->rect.width || y + 2 >= thumb->rect.height)
        return false;
    const Quad wide = catmull_rom_weights(across), high = catmull_rom_weights(down);
    const Quad *row = thumb->pixels + (y - 1) * thumb->rect.width + x - 1;
    Quad all = {0};
    *sum = all;
    for (int j = 0; j < 4; j++, row += thumb->rect.width) {
        *sum +=
            (row[0] * wide[0] + row[1] * wide[1] + row[2] * wide[2] + row[3] * wide[3]) * high[j];
        all += row[0] + row[1] + row[2] + row[3];
    }
    return all[3] > 15.9f;
}

/* With the top left pixel's centre at 0, 0. */
static Quad sample(const Pixmap *thumb, float x, float y)
{
    const float right = (float)thumb->rect.width - 1, bottom = (float)thumb->rect.height - 1;
    if (!(x >= -0.5f && x <= right + 0.5f && y >= -0.5f && y <= bottom + 0.5f))
        return (Quad){0};
    x = float_clamp(x, 0, right);
    y = float_clamp(y, 0, bottom);
    const float across = x - (float)(int)x, down = y - (float)(int)y;
    Quad sharp;
    if (across + down > 0 && sample_cubic(thumb, (int)x, (int)y, across, down, &sharp))
        return sharp;
    const Quad *above = thumb->pixels + (int)y * thumb->rect.width + (int)x;
    const Quad *below = down > 0 ? above + thumb->rect.width : above;
    const int next = across > 0;
    return pixmap_unpremultiply(
        (pixmap_premultiply(above[0]) * (1 - across) + pixmap_premultiply(above[next]) * across) *
            (1 - down) +
        (pixmap_premultiply(below[0]) * (1 - across) + pixmap_premultiply(below[next]) * across) *
            down);
}

void match_overlay_render(const MatchOverlay *overlay, const Pixmap *reference, int margin,
                          const Pixmap *laid)
{
    const float width = (float)(laid->rect.width - 2 * margin);
    const float height = (float)(laid->rect.height - 2 * margin);
    const float their_width = (float)reference->rect.width,
                their_height = (float)reference->rect.height;
    Quad *pixel = laid->pixels;
    for (int row = 0; row < laid->rect.height; row++)
        for (int column = 0; column < laid->rect.width; column++) {
            const float x = (float)(column - margin) + 0.5f, y = (float)(row - margin) + 0.5f;
            const MatchPlace offset =
                match_overlay_offset(overlay, (MatchPlace){x / width, y / height});
            /* In this order, equal frames give whole numbers. */
            *pixel++ = sample(reference, x * (their_width / width) + offset.x * their_width - 0.5f,
                              y * (their_height / height) + offset.y * their_height - 0.5f);
        }
}
