#include "match/overlay.h"

static MatchPlace between(MatchPlace a, MatchPlace b, float part)
{
    return (MatchPlace){a.x + (b.x - a.x) * part, a.y + (b.y - a.y) * part};
}

MatchPlace match_overlay_offset(const MatchOverlay *overlay, MatchPlace place)
{
    const float x = place.x * MATCH_OVERLAY_CELLS, y = place.y * MATCH_OVERLAY_CELLS;
    const int column = (int)match_clamp(x, 0, MATCH_OVERLAY_CELLS - 1);
    const int row = (int)match_clamp(y, 0, MATCH_OVERLAY_CELLS - 1);
    const MatchPlace *above = overlay->offset[row] + column;
    const MatchPlace *below = overlay->offset[row + 1] + column;
    return between(between(above[0], above[1], x - (float)column),
                   between(below[0], below[1], x - (float)column), y - (float)row);
}

/* Bilinear, with the top left pixel's centre at 0, 0. */
static MatchColour sample(const MatchThumb *thumb, float x, float y)
{
    const float right = (float)thumb->width - 1, bottom = (float)thumb->height - 1;
    if (!(x >= -0.5f && x <= right + 0.5f && y >= -0.5f && y <= bottom + 0.5f))
        return (MatchColour){0};
    x = match_clamp(x, 0, right);
    y = match_clamp(y, 0, bottom);
    const float across = x - (float)(int)x, down = y - (float)(int)y;
    const MatchColour *above = thumb->pixels + (int)y * thumb->width + (int)x;
    const MatchColour *below = down > 0 ? above + thumb->width : above;
    const int next = across > 0;
    return match_unpremultiply(
        (match_premultiply(above[0]) * (1 - across) + match_premultiply(above[next]) * across) *
            (1 - down) +
        (match_premultiply(below[0]) * (1 - across) + match_premultiply(below[next]) * across) *
            down);
}

void match_overlay_render(const MatchOverlay *overlay, const MatchThumb *reference, int margin,
                          const MatchThumb *laid)
{
    const float width = (float)(laid->width - 2 * margin);
    const float height = (float)(laid->height - 2 * margin);
    const float their_width = (float)reference->width, their_height = (float)reference->height;
    MatchColour *pixel = laid->pixels;
    for (int row = 0; row < laid->height; row++)
        for (int column = 0; column < laid->width; column++) {
            const float x = (float)(column - margin) + 0.5f, y = (float)(row - margin) + 0.5f;
            const MatchPlace offset =
                match_overlay_offset(overlay, (MatchPlace){x / width, y / height});
            /* In this order, equal frames give whole numbers. */
            *pixel++ = sample(reference, x * (their_width / width) + offset.x * their_width - 0.5f,
                              y * (their_height / height) + offset.y * their_height - 0.5f);
        }
}
