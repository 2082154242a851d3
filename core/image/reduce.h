/* Smaller copies of a picture, by means over boxes. resample/map.h has one with a softer filter. */
#pragma once

#include "image/pixmap.h"
#include "image/planes.h"

/* Of about `area` pixels if the source, of one or three channels, has more. The result lies at the
 * origin and has red, green, blue and confidence; grey fills all three. */
RefitStatus reduce_source(Arena *arena, const RefitSource *source, int area, Pixmap *small);

/* Likewise from such a result. One that is small enough is shared. */
RefitStatus reduce_pixmap(Arena *arena, const Pixmap *from, int area, Pixmap *small);

/* For one row of cells of 2x2 pixels: `scale` times the means of a plane that is laid out as
 * `fine`, weighted by its confidence. 0 where a cell has no sample. */
void reduce_row(const Planes *fine, const float *plane, RefitRect cells, float scale,
                float *restrict means);

/* The mean of some of the 2x2 pixels of cell (x, y): those whose bit is set in `parts`, row by row.
 */
static inline Quad reduce_cell(const Pixmap *fine, int x, int y, unsigned parts)
{
    Quad sum = {0};
    int count = 0;
    for (int part = 0; part < 4; part++)
        if (parts >> part & 1) {
            sum += *pixmap_at(fine, 2 * x + part % 2, 2 * y + part / 2);
            count++;
        }
    return sum / (float)count;
}
