#include "image/parts.h"

size_t part_gather(RefitRect grid, PartCell first, PartClaim *claim, void *context, PartCell *cells)
{
    size_t count = 0;
    if (claim(context, first))
        cells[count++] = first;
    for (size_t i = 0; i < count; i++) {
        const RefitRect near =
            rect_intersect((RefitRect){cells[i].column - 1, cells[i].row - 1, 3, 3}, grid);
        for (int row = near.y; row < near.y + near.height; row++)
            for (int column = near.x; column < near.x + near.width; column++)
                if (claim(context, (PartCell){column, row}))
                    cells[count++] = (PartCell){column, row};
    }
    return count;
}
