#include "filters/heal/mask.h"

#include <string.h>

#include "base/memory.h"
#include "base/rect.h"

RefitStatus heal_mask_init(Job *job, RefitRect rect, bool keeps_coverage, HealMask *mask)
{
    const int left = rect.x % HEAL_TILE, top = rect.y % HEAL_TILE;
    rect = (RefitRect){rect.x - left, rect.y - top, rect.width + left, rect.height + top};
    *mask = (HealMask){.rect = rect,
                       .columns = round_up(rect.width, HEAL_TILE) / HEAL_TILE,
                       .rows = round_up(rect.height, HEAL_TILE) / HEAL_TILE,
                       .keeps_coverage = keeps_coverage};
    mask->places = memory_new_zeroed((size_t)mask->columns * mask->rows, sizeof *mask->places);
    return mask->places ? REFIT_OK : job_out_of_memory(job);
}

void heal_mask_free(HealMask *mask)
{
    memory_free(mask->places);
    memory_free(mask->tiles);
    memory_free(mask->coverage);
}

/* `items`, or a larger copy that replaces it. NULL leaves it as it is. */
static void *with_room(void *items, size_t *room, size_t used, size_t more, size_t size)
{
    if (used + more <= *room)
        return items;
    void *larger = memory_new(2 * (used + more), size);
    if (!larger)
        return NULL;
    if (items)
        memcpy(larger, items, used * size);
    memory_free(items);
    *room = 2 * (used + more);
    return larger;
}

static RefitStatus add_tile(Job *job, HealMask *mask, const RefitBuffer *coverage, int column,
                            int row)
{
    const RefitRect rect = rect_intersect(heal_tile_rect(mask, column, row), coverage->rect);
    HealTile tile = {.first = (uint32_t)mask->count};
    float values[HEAL_TILE * HEAL_TILE];
    for (int y = 0; y < rect.height; y++) {
        const float *line = buffer_at(coverage, rect.x, rect.y + y);
        for (int x = 0; x < rect.width; x++)
            if (line[x] > 0) {
                tile.rows[y] |= 1U << x;
                values[tile.count++] = line[x];
            }
    }
    if (tile.count == 0)
        return REFIT_OK;

    HealTile *tiles = with_room(mask->tiles, &mask->tile_room, mask->tile_count, 1, sizeof tile);
    if (!tiles)
        return job_out_of_memory(job);
    mask->tiles = tiles;
    if (mask->keeps_coverage) {
        float *all = with_room(mask->coverage, &mask->room, mask->count, tile.count, sizeof *all);
        if (!all)
            return job_out_of_memory(job);
        mask->coverage = all;
        memcpy(all + mask->count, values, tile.count * sizeof *all);
    }
    tiles[mask->tile_count++] = tile;
    mask->places[(size_t)row * mask->columns + column] = (uint32_t)mask->tile_count;
    mask->count += tile.count;
    return REFIT_OK;
}

RefitStatus heal_mask_add(Job *job, HealMask *mask, const RefitBuffer *coverage)
{
    const RefitRect span = heal_mask_span(mask, coverage->rect);
    for (int row = span.y; row < span.y + span.height; row++)
        for (int column = span.x; column < span.x + span.width; column++)
            TRY(add_tile(job, mask, coverage, column, row));
    return REFIT_OK;
}

RefitRect heal_mask_span(const HealMask *mask, RefitRect rect)
{
    rect = rect_intersect(rect, mask->rect);
    if (rect_area(rect) == 0)
        return (RefitRect){0};
    const int x = rect.x - mask->rect.x, y = rect.y - mask->rect.y;
    return (RefitRect){x / HEAL_TILE, y / HEAL_TILE,
                       (x + rect.width - 1) / HEAL_TILE - x / HEAL_TILE + 1,
                       (y + rect.height - 1) / HEAL_TILE - y / HEAL_TILE + 1};
}

HealWalk heal_walk(const HealMask *mask, RefitRect rect)
{
    return (HealWalk){
        .mask = mask, .rect = rect, .span = heal_mask_span(mask, rect), .line = HEAL_TILE};
}

static bool next_tile(HealWalk *walk)
{
    for (; walk->place < rect_area(walk->span); walk->place++) {
        const int column = walk->span.x + (int)(walk->place % walk->span.width);
        const int row = walk->span.y + (int)(walk->place / walk->span.width);
        walk->tile = heal_mask_tile(walk->mask, column, row);
        if (walk->tile) {
            const RefitRect rect = heal_tile_rect(walk->mask, column, row);
            walk->left = rect.x;
            walk->y = rect.y - 1;
            walk->line = 0;
            walk->number = (size_t)walk->tile->first - 1;
            walk->place++;
            return true;
        }
    }
    return false;
}

bool heal_walk_next(HealWalk *walk)
{
    do {
        while (walk->bits == 0) {
            if (walk->line == HEAL_TILE && !next_tile(walk))
                return false;
            walk->bits = walk->tile->rows[walk->line++];
            walk->y++;
        }
        walk->x = walk->left + __builtin_ctz(walk->bits);
        walk->bits &= walk->bits - 1;
        walk->number++;
    } while (!rect_has_pixel(walk->rect, walk->x, walk->y));
    return true;
}

RefitRect heal_mask_bounds(const HealMask *mask, RefitRect rect)
{
    const RefitRect span = heal_mask_span(mask, rect);
    RefitRect bounds = {0};
    for (int row = span.y; row < span.y + span.height; row++)
        for (int column = span.x; column < span.x + span.width; column++) {
            const HealTile *tile = heal_mask_tile(mask, column, row);
            const RefitRect whole = heal_tile_rect(mask, column, row);
            const RefitRect part = rect_intersect(whole, rect);
            const unsigned wanted = ((1U << part.width) - 1) << (part.x - whole.x);
            for (int y = part.y; tile && y < part.y + part.height; y++) {
                const unsigned bits = tile->rows[y - whole.y] & wanted;
                if (bits == 0)
                    continue;
                const int first = __builtin_ctz(bits), end = 32 - __builtin_clz(bits);
                bounds = rect_unite(bounds, (RefitRect){whole.x + first, y, end - first, 1});
            }
        }
    return bounds;
}

size_t heal_mask_count_near(const HealMask *mask, RefitRect rect)
{
    const RefitRect span = heal_mask_span(mask, rect);
    size_t count = 0;
    for (int row = span.y; row < span.y + span.height; row++)
        for (int column = span.x; column < span.x + span.width; column++) {
            const HealTile *tile = heal_mask_tile(mask, column, row);
            count += tile ? tile->count : 0;
        }
    return count;
}
