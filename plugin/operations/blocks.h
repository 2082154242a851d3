/* What an operation has computed, kept in square blocks. GIMP asks for pieces of about 100 by 100
 * pixels, and each would otherwise pay for a whole margin. */
#pragma once

#include "adapter/adapter.h"

typedef struct Blocks Blocks;

/* Blocks of a size that suits this margin. */
Blocks *blocks_new(const GeglRectangle *bounds, const Babl *format, int margin);
void blocks_free(Blocks *blocks);

/* The blocks that touch `rect`, cut to the bounds. */
GeglRectangle blocks_cover(const Blocks *blocks, const GeglRectangle *rect);

void blocks_forget(Blocks *blocks, const GeglRectangle *rect);

/* Computes the blocks of `rect` that are not there yet, and copies `rect` to `output`. */
bool blocks_render(Blocks *blocks, const Rendering *rendering, const GeglRectangle *rect,
                   GeglBuffer *output, GError **error);
