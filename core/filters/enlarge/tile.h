/* One tile of the automatic method. Luma and alpha are rebuilt in full; colour follows luma. */
#pragma once

#include "filters/enlarge/samples.h"

/* Writes the part of the tile that lies in `output`. */
void enlarge_tile(Worker *worker, const EnlargeSamples *samples, int column, int row,
                  const RefitBuffer *output);
