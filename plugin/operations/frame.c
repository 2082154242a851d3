#include "operations/frame.h"

#include "base/text.h"

enum {
    LAYER_WIDTH,
    LAYER_HEIGHT,
    X,
    Y,
    WIDTH,
    HEIGHT,
    FIELDS
};

char *frame_to_text(const Frame *frame)
{
    const GeglRectangle *part = &frame->selection;
    return g_strdup_printf("%d %d %d %d %d %d", frame->layer.width, frame->layer.height, part->x,
                           part->y, part->width, part->height);
}

static bool frame_from_text(const char *text, Frame *frame)
{
    TextScanner scanner = text_scanner(text);
    int values[FIELDS];
    for (int i = 0; i < FIELDS; i++)
        if (!text_take_int(&scanner, 0, 1 << 20, &values[i]) ||
            !(i + 1 < FIELDS ? text_take(&scanner, " ") : text_at_end(&scanner)))
            return false;
    *frame = (Frame){{0, 0, values[LAYER_WIDTH], values[LAYER_HEIGHT]},
                     {values[X], values[Y], values[WIDTH], values[HEIGHT]}};
    return !gegl_rectangle_is_empty(&frame->selection) &&
           gegl_rectangle_contains(&frame->layer, &frame->selection);
}

static bool same_size(const GeglRectangle *a, const GeglRectangle *b)
{
    return a->width == b->width && a->height == b->height;
}

void frame_place(const char *text, Picture *picture)
{
    GeglRectangle *bounds = &picture->bounds;
    picture->origin_x = bounds->x;
    picture->origin_y = bounds->y;

    Frame frame;
    if (!frame_from_text(text, &frame))
        return;
    const GeglRectangle *part = &frame.selection;
    if (same_size(bounds, part)) {
        picture->origin_x -= part->x;
        picture->origin_y -= part->y;
    } else if (same_size(bounds, &frame.layer)) {
        *bounds =
            (GeglRectangle){bounds->x + part->x, bounds->y + part->y, part->width, part->height};
    }
}
