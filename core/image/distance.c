#include "image/distance.h"

#include "base/rect.h"

#define DIAGONAL_STEP 7

/* Through the rows and along each, forwards for a `way` of 1 and backwards for -1. */
static void sweep(uint16_t *first, int columns, int rows, ptrdiff_t way)
{
    for (int y = 0; y < rows; y++) {
        uint16_t *line = first + way * y * columns;
        const uint16_t *before = y ? line - way * columns : NULL;
        for (int x = 0, last = DISTANCE_FAR; x < columns; x++) {
            int nearest = line[way * x];
            if (nearest && before) {
                const int corner = int_min(before[way * int_max(x - 1, 0)],
                                           before[way * int_min(x + 1, columns - 1)]);
                nearest = int_min(nearest,
                                  int_min(before[way * x] + DISTANCE_STEP, corner + DIAGONAL_STEP));
            }
            last = int_min(nearest, last + DISTANCE_STEP);
            line[way * x] = (uint16_t)last;
        }
    }
}

void distance_transform(uint16_t *cells, int columns, int rows)
{
    sweep(cells, columns, rows, 1);
    sweep(cells + (size_t)columns * rows - 1, columns, rows, -1);
}
