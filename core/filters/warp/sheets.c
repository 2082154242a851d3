#include "filters/warp/sheets.h"

/* What is dragged goes over what stays. What comes from beyond the image lies under all of it. */
static double height_of(WarpPoint from, WarpPoint to, RefitRect image)
{
    const WarpPoint inside = {double_clamp(from.x, image.x, image.x + image.width),
                              double_clamp(from.y, image.y, image.y + image.height)};
    const double beyond = warp_squared_distance(from, inside);
    return beyond > 0 ? -beyond : warp_squared_distance(from, to);
}

void warp_sheets_add(WarpSheets *sheets, int facet, const WarpInverse *inverse, WarpPoint point,
                     RefitRect image)
{
    const float height = (float)height_of(warp_inverse_at(inverse, point), point, image);
    int place = sheets->count;
    for (; place > 0 && sheets->height[place - 1] < height; place--)
        if (place < WARP_MAX_SHEETS) {
            sheets->facet[place] = sheets->facet[place - 1];
            sheets->height[place] = sheets->height[place - 1];
        }
    if (place < WARP_MAX_SHEETS) {
        sheets->facet[place] = facet;
        sheets->height[place] = height;
    }
    sheets->count = int_min(sheets->count + 1, WARP_MAX_SHEETS);
}
