#include "filters/heal/level.h"

#include <math.h>

#include "base/workers.h"
#include "image/reduce.h"

#define LEVEL_BAND_ROWS 64

RefitStatus heal_level_new(Arena *arena, RefitRect rect, HealLevel *level)
{
    *level = (HealLevel){.flags = arena_new(arena, rect_area(rect), 1)};
    return pixmap_new(arena, rect, &level->colour);
}

void heal_level_find_origins(HealLevel *level)
{
    /* First the pixels that begin a row of a patch, then those that begin enough such rows. */
    const uint8_t begins_row = 2 * HEAL_ORIGIN;
    const int width = level->colour.rect.width, height = level->colour.rect.height;
    for (int y = 0; y < height; y++) {
        uint8_t *line = level->flags + (size_t)y * width;
        for (int x = width - 1, run = 0; x >= 0; x--) {
            run = line[x] & HEAL_TAKEN ? run + 1 : 0;
            line[x] |= run >= HEAL_PATCH ? begins_row : 0;
        }
    }
    size_t origins = 0;
    for (size_t i = 0, end = (size_t)int_max(height - HEAL_PATCH + 1, 0) * width; i < end; i++) {
        uint8_t all = begins_row;
        for (int y = 0; y < HEAL_PATCH; y++)
            all &= level->flags[i + (size_t)y * width];
        level->flags[i] |= all / 2;
        origins += all != 0;
    }
    level->origins = origins;
    size_t first = 0;
    while (origins && !(level->flags[first] & HEAL_ORIGIN))
        first++;
    level->first_origin = (HealPoint){level->colour.rect.x + (int)(first % width),
                                      level->colour.rect.y + (int)(first / width)};
}

/* The step in brightness from known pixel i to the next, or failing that from the one before. */
static inline float step_at(const HealLevel *level, size_t i, size_t apart, bool before, bool after)
{
    const size_t other = after && level->flags[i + apart] & HEAL_KNOWN    ? i + apart
                         : before && level->flags[i - apart] & HEAL_KNOWN ? i - apart
                                                                          : i;
    return fabsf(quad_sum(level->colour.pixels[other] - level->colour.pixels[i])) * (1.0f / 3);
}

/* Across and down, twice. */
static inline Quad steps_at(const HealLevel *level, int x, int y)
{
    const RefitRect rect = level->colour.rect;
    const size_t i = rect_index(rect, x, y);
    const float across = step_at(level, i, 1, x > rect.x, x + 1 < rect.x + rect.width);
    const float down = step_at(level, i, rect.width, y > rect.y, y + 1 < rect.y + rect.height);
    return (Quad){across, down, across, down};
}

static void reduce_pixel(const HealLevel *fine, const HealLevel *level, int x, int y)
{
    Quad steps = {0};
    unsigned parts = 0;
    int known = 0, taken = 0, any = 0;
    for (int part = 0; part < 4; part++) {
        const int fine_x = 2 * x + part % 2, fine_y = 2 * y + part / 2;
        const int flags = heal_flags(fine, fine_x, fine_y);
        any |= flags;
        if (!(flags & HEAL_KNOWN))
            continue;
        const size_t i = rect_index(fine->colour.rect, fine_x, fine_y);
        known++;
        taken += (flags & HEAL_TAKEN) != 0;
        parts |= 1U << part;
        steps += fine->texture.pixels ? fine->texture.pixels[i] * fine->texture.pixels[i]
                                      : steps_at(fine, fine_x, fine_y);
    }
    const size_t i = rect_index(level->colour.rect, x, y);
    if (any & HEAL_HOLE) {
        level->flags[i] = HEAL_HOLE;
    } else if (known) {
        /* Three of four will do, or specks of dust would leave no coarse patch to take. */
        level->flags[i] = HEAL_KNOWN | (taken >= 3 ? HEAL_TAKEN : 0);
        level->colour.pixels[i] = reduce_cell(&fine->colour, x, y, parts);
        level->texture.pixels[i] = steps / (float)known;
    }
}

static void reduce_band(Worker *worker, const void *context, RefitRect band)
{
    (void)worker;
    const HealLevel *level = context;
    for (int y = band.y; y < band.y + band.height; y++)
        for (int x = band.x; x < band.x + band.width; x++)
            reduce_pixel(level - 1, level, x, y);
}

/* A coarse level holds the mean steps of the image already; level 0 has them in its own. */
static void finish_texture(const HealLevel *level, RefitRect band, bool coarse)
{
    for (int y = band.y; y < band.y + band.height; y++)
        for (int x = band.x; x < band.x + band.width; x++) {
            const size_t i = rect_index(level->colour.rect, x, y);
            if (!(level->flags[i] & HEAL_KNOWN))
                continue;
            const Quad own = steps_at(level, x, y), image = coarse ? level->texture.pixels[i] : own;
            level->texture.pixels[i] = quad_sqrt((Quad){image[0], image[1], own[0], own[1]});
        }
}

static void fine_texture_band(Worker *worker, const void *level, RefitRect band)
{
    (void)worker;
    finish_texture(level, band, false);
}

static void coarse_texture_band(Worker *worker, const void *level, RefitRect band)
{
    (void)worker;
    finish_texture(level, band, true);
}

static RefitStatus run_bands(Job *job, const HealLevel *level, TileTask *task)
{
    return workers_run_tiles(job, level->colour.rect, level->colour.rect.width, LEVEL_BAND_ROWS,
                             task, level);
}

RefitStatus heal_level_add_texture(Arena *arena, HealLevel *level)
{
    TRY(pixmap_new(arena, level->colour.rect, &level->texture));
    return run_bands(arena->job, level, fine_texture_band);
}

RefitStatus heal_pyramid_build(Arena *arena, HealPyramid *pyramid, int count)
{
    HealLevel *level = pyramid->levels;
    for (pyramid->count = 1; pyramid->count < count; pyramid->count++) {
        const RefitRect rect = rect_cells(level->colour.rect, 2);
        TRY(heal_level_new(arena, rect, ++level));
        TRY(pixmap_new(arena, rect, &level->texture));
        level->colour.shift = level->texture.shift = pyramid->count;
        TRY(run_bands(arena->job, level, reduce_band));
        TRY(run_bands(arena->job, level, coarse_texture_band));
        heal_level_find_origins(level);
    }
    return REFIT_OK;
}
