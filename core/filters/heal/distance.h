/* How far each cell of a grid is from the nearest of some cells: Borgefors's chamfer distance. */
#pragma once

#include <stdint.h>

/* Distances count in fifths of a cell, and end at HEAL_FAR. */
#define HEAL_STEP 5
#define HEAL_FAR (UINT16_MAX - 2 * HEAL_STEP)

/* `cells` holds 0 for the cells to measure from, and HEAL_FAR for the others. */
void heal_distances(uint16_t *cells, int columns, int rows);
