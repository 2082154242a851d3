/* Takes a rectangle through a filter piece by piece. While one piece is computed, the calling
 * thread delivers the one before it and reads the next. */
#pragma once

#include "adapter/piece.h"

typedef RefitStatus Deliver(const Piece *piece, const Picture *picture, void *target);

bool pipeline_run(const Rendering *rendering, const GeglRectangle *rect, Deliver *deliver,
                  void *target, const Control *control, GError **error);
