/* How far each cell of a grid is from the nearest of some cells: Borgefors's chamfer distance. */
#pragma once

#include <stdint.h>

/* Distances count in fifths of a cell, and end at DISTANCE_FAR. */
#define DISTANCE_STEP 5
#define DISTANCE_FAR (UINT16_MAX - 2 * DISTANCE_STEP)

/* `cells` holds 0 for the cells to measure from, and DISTANCE_FAR for the others. */
void distance_transform(uint16_t *cells, int columns, int rows);
