#include "filters/heal/picture.h"

Quad heal_picture_at(const HealPicture *picture, int x, int y)
{
    const RefitRect rect = picture->rect;
    if (picture->level == 0)
        return picture->colour[rect_index(rect, x, y)];
    const float side = (float)(1 << picture->level);
    const float u = ((float)(x - (rect.x << picture->level)) + 0.5f) / side + 0.5f;
    const float v = ((float)(y - (rect.y << picture->level)) + 0.5f) / side + 0.5f;
    const int right = int_min((int)u, rect.width - 1), left = int_max((int)u - 1, 0);
    const Quad *below = picture->colour + (size_t)int_min((int)v, rect.height - 1) * rect.width;
    const Quad *above = picture->colour + (size_t)int_max((int)v - 1, 0) * rect.width;
    const float across = u - (float)(int)u, down = v - (float)(int)v;
    const Quad upper = above[left] + across * (above[right] - above[left]);
    const Quad lower = below[left] + across * (below[right] - below[left]);
    return upper + down * (lower - upper);
}
