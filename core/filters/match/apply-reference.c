/* Tetrahedral interpolation in double precision. */
#include <string.h>

#include "filters/match/apply.h"

void match_reference_shift(const LookTable *table, const double colour[3], double shift[3])
{
    double part[3], outside[3];
    int node = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double inside = fmin(fmax(colour[axis], table->low), table->low + table->span);
        const double at = (inside - table->low) / table->span * MATCH_CELLS;
        const int cell = int_min((int)at, MATCH_CELLS - 1);
        outside[axis] = colour[axis] - inside;
        part[axis] = at - cell;
        node += cell * match_stride(axis);
    }

    /* Walk from the cell's darkest corner to its brightest, along the largest part first. */
    for (int c = 0; c < 3; c++)
        shift[c] = table->shift[node][c];
    for (int step = 0; step < 3; step++) {
        int axis = 0;
        for (int other = 1; other < 3; other++)
            axis = part[other] > part[axis] ? other : axis;
        const int next = node + match_stride(axis);
        for (int c = 0; c < 3; c++)
            shift[c] += part[axis] * ((double)table->shift[next][c] - table->shift[node][c]) +
                        outside[axis] * table->beyond[axis][c];
        part[axis] = -1;
        node = next;
    }
}

static void shift_pixel(const MatchPass *pass, float *pixel)
{
    const int channels = pass->input->channels == 1 ? 1 : 3;
    const double colour[3] = {pixel[0], pixel[1 % channels], pixel[2 % channels]};
    double shift[3];
    match_reference_shift(pass->table, colour, shift);
    if (channels == 1)
        shift[0] = MATCH_LUMA[0] * shift[0] + MATCH_LUMA[1] * shift[1] + MATCH_LUMA[2] * shift[2];
    for (int c = 0; c < channels; c++)
        pixel[c] = (float)(colour[c] + pass->strength * shift[c]);
}

void match_reference_tile(Worker *worker, const void *context, RefitRect tile)
{
    (void)worker;
    const MatchPass *pass = context;
    const RefitBuffer *input = pass->input;
    for (int y = tile.y; y < tile.y + tile.height; y++)
        for (int x = tile.x; x < tile.x + tile.width; x++) {
            float *pixel = buffer_at(pass->output, x, y);
            memcpy(pixel, buffer_at(input, x, y), buffer_depth(input) * sizeof *pixel);
            if (pixel_confidence(pixel, input->channels, input->alpha) > 0)
                shift_pixel(pass, pixel);
        }
}
