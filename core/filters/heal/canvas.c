#include "filters/heal/canvas.h"

#include <math.h>
#include <string.h>

#include "image/distance.h"

/* A pixel at depth d weighs 1 / (1 + WEIGHT_FALL d)^2, and one on a line as much as at depth 2. */
#define WEIGHT_FALL 0.7f
#define LINE_WEIGHT 0.2f
/* Patches lie 1, 2 or 4 pixels apart: closer where that is cheap. */
#define DENSE_PIXELS 500
#define SPARSE_PIXELS 100000

static void take_known(HealCanvas *canvas)
{
    const RefitRect rect = canvas->rect;
    const HealLevel *around = canvas->around;
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++) {
            const bool known = heal_flags(around, x, y) & HEAL_KNOWN;
            canvas->depth[i] = known ? 0 : DISTANCE_FAR;
            if (!known)
                continue;
            canvas->weight[i] = 1;
            canvas->colour[i] = *pixmap_at(&around->colour, x, y);
            if (canvas->texture)
                canvas->texture[i] = *pixmap_at(&around->texture, x, y);
        }
}

/* What is known counts most, and then what lies near it: so structure grows from the rim inwards.
 */
static void weigh_hole(HealCanvas *canvas)
{
    const RefitRect rect = canvas->rect;
    distance_transform(canvas->depth, rect.width, rect.height);
    const int most = DISTANCE_STEP * int_max(rect.width, rect.height);
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++) {
            if (!(heal_flags(canvas->around, x, y) & HEAL_HOLE)) {
                canvas->depth[i] = 0;
                continue;
            }
            const int depth = int_min(canvas->depth[i], most);
            const float nearness = 1 / (1 + WEIGHT_FALL * depth / DISTANCE_STEP);
            canvas->weight[i] = nearness * nearness;
            if (canvas->lines->belief)
                canvas->weight[i] =
                    fmaxf(canvas->weight[i], LINE_WEIGHT * canvas->lines->belief[i]);
            canvas->deepest = int_max(canvas->deepest, depth / DISTANCE_STEP);
        }
}

static void find_patches(const HealCanvas *canvas)
{
    const HealPoint origin = canvas->stock->first_origin;
    for (int row = 0; row < canvas->rows; row++)
        for (int column = 0; column < canvas->columns; column++) {
            const HealPoint place = heal_patch_place(canvas, column, row);
            float weight = 0;
            int touches = 0;
            for (int y = 0; y < HEAL_PATCH; y++) {
                const size_t first = rect_index(canvas->rect, place.x, place.y + y);
                for (int x = 0; x < HEAL_PATCH; x++) {
                    weight += canvas->weight[first + x];
                    touches |= canvas->depth[first + x];
                }
            }
            canvas->matches[(size_t)row * canvas->columns + column] =
                (HealMatch){.shift = {origin.x - place.x, origin.y - place.y},
                            .cost = HEAL_STAND_IN,
                            .trust = touches ? weight / HEAL_PATCH_PIXELS : 0};
        }
}

RefitRect heal_canvas_rect(const HealScene *scene, int level)
{
    const HealLevel *around = &scene->around.levels[level];
    RefitRect rect = rect_intersect(rect_grow(rect_cells(scene->hole, 1 << level), HEAL_PATCH - 1),
                                    around->colour.rect);
    rect.width = int_max(rect.width, HEAL_PATCH);
    rect.height = int_max(rect.height, HEAL_PATCH);
    return rect;
}

RefitStatus heal_canvas_init(Job *job, const HealScene *scene, int level, HealCanvas *canvas)
{
    const HealLevel *around = &scene->around.levels[level];
    const RefitRect rect = heal_canvas_rect(scene, level);
    const size_t missing = scene->missing >> 2 * level;
    const int spacing = missing < DENSE_PIXELS && level > 0 ? 1 : missing < SPARSE_PIXELS ? 2 : 4;
    *canvas = (HealCanvas){.arena = {.job = job},
                           .around = around,
                           .stock = &heal_scene_stock(scene)->levels[level],
                           .lines = &scene->lines[level],
                           .level = level,
                           .rect = rect,
                           .spacing = spacing,
                           .columns = round_up(rect.width - HEAL_PATCH, spacing) / spacing + 1,
                           .rows = round_up(rect.height - HEAL_PATCH, spacing) / spacing + 1};
    Arena *arena = &canvas->arena;
    const size_t area = rect_area(rect);
    canvas->colour = arena_new(arena, area, (around->texture.pixels ? 2 : 1) * sizeof(Quad));
    canvas->weight = arena_new(arena, area, sizeof(float));
    canvas->depth = arena_new(arena, area, sizeof(uint16_t));
    canvas->matches = arena_new(arena, (size_t)canvas->columns * canvas->rows, sizeof(HealMatch));
    canvas->uses =
        arena_new(arena, rect_area(rect_cells(canvas->stock->colour.rect, 1 << HEAL_USE_SHIFT)), 1);
    if (!canvas->uses || !canvas->colour || !canvas->weight || !canvas->depth || !canvas->matches)
        return REFIT_ERROR_MEMORY;
    canvas->texture = around->texture.pixels ? canvas->colour + area : NULL;
    take_known(canvas);
    TRY(job_poll(job));
    weigh_hole(canvas);
    TRY(job_poll(job));
    find_patches(canvas);
    return job_poll(job);
}

RefitStatus heal_canvas_keep(const HealCanvas *canvas, Arena *arena, Pixmap *picture)
{
    return pixmap_copy(arena, &(Pixmap){canvas->rect, canvas->colour, canvas->level}, picture);
}

/* The column or row of the coarse patch whose middle is nearest to that of a patch at `place`. */
static int parent_of(int place, int coarse_start, int coarse_spacing, int count)
{
    const int twice = place - HEAL_PATCH / 2 - 2 * coarse_start;
    return int_min(int_max(twice + coarse_spacing, 0) / (2 * coarse_spacing), count - 1);
}

static void inherit_match(const HealCanvas *canvas, const HealCanvas *coarse, HealPoint place,
                          HealMatch *match)
{
    static const HealPoint near[] = {{0, 0},   {-1, 0}, {1, 0},  {0, -1}, {0, 1},
                                     {-1, -1}, {1, -1}, {-1, 1}, {1, 1}};
    const int column = parent_of(place.x, coarse->rect.x, coarse->spacing, coarse->columns);
    const int row = parent_of(place.y, coarse->rect.y, coarse->spacing, coarse->rows);
    for (size_t i = 0; i < sizeof near / sizeof *near; i++) {
        const HealMatch *parent = heal_match_at(coarse, column + near[i].x, row + near[i].y);
        if (!parent)
            continue;
        const HealPoint shift = {2 * parent->shift.x, 2 * parent->shift.y};
        if (heal_can_copy(canvas, place, shift)) {
            *match = (HealMatch){parent->bias, shift, parent->cost, match->trust};
            return;
        }
    }
}

void heal_canvas_inherit(const HealCanvas *canvas, const HealCanvas *coarse)
{
    for (int row = 0; row < canvas->rows; row++)
        for (int column = 0; column < canvas->columns; column++) {
            HealMatch *match = heal_match_at(canvas, column, row);
            if (match)
                inherit_match(canvas, coarse, heal_patch_place(canvas, column, row), match);
        }
}

double heal_canvas_energy(const HealCanvas *canvas)
{
    double sum = 0, weight = 0;
    for (size_t i = 0; i < (size_t)canvas->columns * canvas->rows; i++) {
        const HealMatch *match = &canvas->matches[i];
        sum += sqrtf(match->trust) * match->cost;
        weight += sqrtf(match->trust);
    }
    return sum / weight;
}
