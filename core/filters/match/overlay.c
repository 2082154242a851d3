#include "filters/match/overlay.h"

#include "image/sample.h"

MatchPlace match_overlay_offset(const MatchOverlay *overlay, MatchPlace place)
{
    const float x = place.x * MATCH_OVERLAY_CELLS, y = place.y * MATCH_OVERLAY_CELLS;
    const int column = (int)float_clamp(x, 0, MATCH_OVERLAY_CELLS - 1);
    const int row = (int)float_clamp(y, 0, MATCH_OVERLAY_CELLS - 1);
    const MatchPlace *above = overlay->offset[row] + column;
    const MatchPlace *below = overlay->offset[row + 1] + column;
    const float across = x - (float)column, down = y - (float)row;
    return (MatchPlace){BILERP(above[0].x, above[1].x, below[0].x, below[1].x, across, down),
                        BILERP(above[0].y, above[1].y, below[0].y, below[1].y, across, down)};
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
            /* In this order, equal frames give whole numbers. A bilinear blur would pass for that
             * of a soft reference. */
            *pixel++ =
                sample_sharp(reference, x * (their_width / width) + offset.x * their_width - 0.5f,
                             y * (their_height / height) + offset.y * their_height - 0.5f);
        }
}
