#include "operations/blocks.h"

struct Blocks {
    GeglRectangle bounds;
    int side;
    GeglBuffer *pixels;
    GHashTable *done; /* a set of GeglRectangle */
};

static guint block_hash(const void *key)
{
    const GeglRectangle *block = key;
    return (guint)block->x * 31U + (guint)block->y * 65599U;
}

static gboolean block_equal(const void *a, const void *b)
{
    return gegl_rectangle_equal(a, b);
}

Blocks *blocks_new(const GeglRectangle *bounds, const Babl *format, int margin)
{
    int threads;
    g_object_get(gegl_config(), "threads", &threads, NULL);
    /* Small blocks answer a brush stroke sooner; large ones waste less, and feed more threads. */
    int side = threads > 4 ? 512 : 256;
    while (side < 8 * margin && side < 1024)
        side *= 2;

    Blocks *blocks = g_new(Blocks, 1);
    *blocks = (Blocks){*bounds, side, gegl_buffer_new(bounds, format),
                       g_hash_table_new_full(block_hash, block_equal, g_free, NULL)};
    return blocks;
}

void blocks_free(Blocks *blocks)
{
    g_object_unref(blocks->pixels);
    g_hash_table_unref(blocks->done);
    g_free(blocks);
}

/* Whole blocks, which may reach beyond the bounds. */
static GeglRectangle aligned(const Blocks *blocks, const GeglRectangle *rect)
{
    GeglRectangle part;
    if (gegl_rectangle_intersect(&part, rect, &blocks->bounds))
        gegl_rectangle_align(&part, &part, &(GeglRectangle){0, 0, blocks->side, blocks->side},
                             GEGL_RECTANGLE_ALIGNMENT_SUPERSET);
    return part;
}

GeglRectangle blocks_cover(const Blocks *blocks, const GeglRectangle *rect)
{
    GeglRectangle cover = aligned(blocks, rect);
    gegl_rectangle_intersect(&cover, &cover, &blocks->bounds);
    return cover;
}

static gboolean touches(void *block, G_GNUC_UNUSED void *value, void *rect)
{
    return gegl_rectangle_intersect(NULL, block, rect);
}

void blocks_forget(Blocks *blocks, const GeglRectangle *rect)
{
    g_hash_table_foreach_remove(blocks->done, touches, (void *)rect);
}

/* Marks the blocks of `rect` as done, and gives the bounds of those that were not. */
static GeglRectangle claim(Blocks *blocks, const GeglRectangle *rect)
{
    const GeglRectangle all = aligned(blocks, rect);
    GeglRectangle missing = {0};
    for (int y = all.y; y < all.y + all.height; y += blocks->side)
        for (int x = all.x; x < all.x + all.width; x += blocks->side) {
            const GeglRectangle block = {x, y, blocks->side, blocks->side};
            if (g_hash_table_add(blocks->done, g_memdup2(&block, sizeof block)))
                gegl_rectangle_bounding_box(&missing, &missing, &block);
        }
    gegl_rectangle_intersect(&missing, &missing, &blocks->bounds);
    return missing;
}

bool blocks_render(Blocks *blocks, const Rendering *rendering, const GeglRectangle *rect,
                   GeglBuffer *output, GError **error)
{
    const GeglRectangle missing = claim(blocks, rect);
    if (!adapter_render(rendering, &missing, blocks->pixels, NULL, error)) {
        blocks_forget(blocks, &missing);
        return false;
    }
    GeglRectangle part;
    if (gegl_rectangle_intersect(&part, rect, &blocks->bounds))
        gegl_buffer_copy(blocks->pixels, &part, GEGL_ABYSS_NONE, output, &part);
    return true;
}
