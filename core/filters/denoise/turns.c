#include "filters/denoise/turns.h"

#include "base/rect.h"

typedef struct {
    const DenoiseTurns *turns;
    RefitRect cells; /* the first, and how many, at every other place */
} DenoiseTurn;

static void run_cell(Worker *worker, const void *context, size_t index)
{
    const DenoiseTurn *turn = context;
    const int side = turn->turns->side;
    const RefitRect whole = {(turn->cells.x + 2 * (int)(index % turn->cells.width)) * side,
                             (turn->cells.y + 2 * (int)(index / turn->cells.width)) * side, side,
                             side};
    turn->turns->task(worker, turn->turns->context, rect_intersect(whole, turn->turns->area));
}

/* The cells of one parity that meet first to first + length - 1: the first, and how many. */
static void span_cells(int first, int length, int side, int parity, int *cell, int *count)
{
    *cell = floor_divide(first, side);
    *cell += (*cell ^ parity) & 1;
    *count = floor_divide(floor_divide(first + length - 1, side) - *cell, 2) + 1;
}

RefitStatus turns_run(Job *job, const DenoiseTurns *turns, int turn)
{
    DenoiseTurn one = {.turns = turns};
    const RefitRect area = turns->area;
    span_cells(area.x, area.width, turns->side, turn % 2, &one.cells.x, &one.cells.width);
    span_cells(area.y, area.height, turns->side, turn / 2, &one.cells.y, &one.cells.height);
    return workers_run(job, rect_area(one.cells), run_cell, &one);
}
