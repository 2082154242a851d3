#include "image/pixmap.h"

RefitStatus pixmap_new(Arena *arena, RefitRect rect, Pixmap *pixmap)
{
    *pixmap = (Pixmap){.rect = rect, .pixels = arena_new(arena, rect_area(rect), sizeof(Quad))};
    return arena->job->status;
}

RefitStatus pixmap_copy(Arena *arena, const Pixmap *from, Pixmap *copy)
{
    TRY(pixmap_new(arena, from->rect, copy));
    memcpy(copy->pixels, from->pixels, rect_area(from->rect) * sizeof(Quad));
    copy->shift = from->shift;
    return REFIT_OK;
}
