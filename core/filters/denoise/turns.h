/* Runs work that adds to the pixels around it by square cells of a lattice that is fixed to the
 * image's coordinates, in turns by the parity of a cell's column and row. Cells of one turn write
 * to different pixels, and every pixel gets its sum in one order, whatever the block and the
 * threads. */
#pragma once

#include "base/workers.h"

#define TURNS_COUNT 4

typedef struct {
    RefitRect area;
    int side; /* of a cell; no less than what the work writes beyond it on both sides together */
    TileTask *task;
    const void *context;
} DenoiseTurns;

RefitStatus turns_run(Job *job, const DenoiseTurns *turns, int turn);
