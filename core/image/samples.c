#include "image/samples.h"

#include "base/buffer.h"
#include "base/memory.h"

#define TRIES_PER_PIECE 4

static bool has_sample(const RefitBuffer *piece)
{
    const int depth = buffer_depth(piece);
    for (size_t i = 0; i < rect_area(piece->rect); i++)
        if (pixel_confidence(piece->pixels + i * depth, piece->channels, piece->alpha) > 0)
            return true;
    return false;
}

/* Steps by the inverse powers of the plastic number, so that any first few cover the grid evenly.
 */
static int64_t spread_cell(int number, int columns, int rows)
{
    const int column = (int)(fmod(0.5 + number * 0.7548776662466927, 1) * columns);
    const int row = (int)(fmod(0.5 + number * 0.5698402909980532, 1) * rows);
    return (int64_t)row * columns + column;
}

/* Lists different cells in the order to try them, and returns how many. */
static int list_cells(int columns, int rows, int wanted, int64_t *cells)
{
    const int64_t total = (int64_t)columns * rows;
    const int most = total < wanted * TRIES_PER_PIECE ? (int)total : wanted * TRIES_PER_PIECE;
    int count = 0;
    for (int number = 0; count < most; number++) {
        cells[count] = spread_cell(number, columns, rows);
        int first = 0;
        while (cells[first] != cells[count])
            first++;
        count += first == count;
    }
    return count;
}

RefitStatus samples_read(Job *job, const RefitSource *image, int side, int wanted, Samples *samples)
{
    *samples = (Samples){0};
    TRY(source_check(job, image));
    const RefitRect all = image->rect;
    const int columns = round_up(all.width, side) / side, rows = round_up(all.height, side) / side;
    int64_t cells[SAMPLES_MAX * TRIES_PER_PIECE];
    const int tries = list_cells(columns, rows, int_min(wanted, SAMPLES_MAX), cells);
    wanted = int_min(int_min(wanted, SAMPLES_MAX), tries);

    const int depth = image->channels + image->alpha;
    const size_t floats = (size_t)int_min(side, all.width) * int_min(side, all.height) * depth;
    samples->memory = memory_new(floats * wanted, sizeof(float));
    if (!samples->memory)
        return job_out_of_memory(job);

    for (int i = 0; i < tries && samples->count < wanted; i++) {
        const RefitRect cell = {all.x + (int)(cells[i] % columns) * side,
                                all.y + (int)(cells[i] / columns) * side, side, side};
        const RefitRect rect = rect_intersect(cell, all);
        RefitBuffer *piece = &samples->piece[samples->count];
        *piece = (RefitBuffer){samples->memory + floats * samples->count,
                               (ptrdiff_t)rect.width * depth, rect, image->channels, image->alpha};
        TRY(source_read(job, image, piece));
        samples->count += has_sample(piece);
    }
    return REFIT_OK;
}
