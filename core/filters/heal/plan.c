#include "filters/heal/plan.h"

#include "base/rect.h"
#include "image/distance.h"
#include "image/parts.h"

/* A section is so many depths of its hole long, and at least so many tiles. Shorter ones would
 * spend most of their time on the overlap. */
#define SECTION_DEPTHS 6
#define SECTION_TILES 24
/* For a scratch or a wire, whose rectangle is nearly all picture. */
#define THIN_SECTION_TILES 10

typedef struct {
    const HealMask *mask;
    uint16_t *depths; /* for each place on the grid */
    PartCell *places; /* the tiles of the hole at hand */
    size_t count;
    HealPlan *plan;
} HealPlanner;

enum {
    UNSEEN = -2,
    UNPLACED = -1
};

static void measure_depths(const HealPlanner *planner)
{
    const HealMask *mask = planner->mask;
    for (int row = 0; row < mask->rows; row++)
        for (int column = 0; column < mask->columns; column++) {
            const HealTile *tile = heal_mask_tile(mask, column, row);
            const size_t area =
                rect_area(rect_intersect(heal_tile_rect(mask, column, row), mask->rect));
            const bool deep = tile && 4 * (size_t)tile->count >= 3 * area;
            planner->depths[(size_t)row * mask->columns + column] = deep ? DISTANCE_FAR : 0;
        }
    distance_transform(planner->depths, mask->columns, mask->rows);
}

static int depth_at(const HealPlanner *planner, PartCell place)
{
    const HealMask *mask = planner->mask;
    const int steps = planner->depths[(size_t)place.row * mask->columns + place.column];
    return int_max(steps * HEAL_TILE / DISTANCE_STEP, HEAL_TILE / 2);
}

static bool claim_tile(void *context, PartCell place)
{
    const HealPlanner *planner = context;
    HealTile *tile = heal_mask_tile(planner->mask, place.column, place.row);
    if (!tile || tile->site != UNSEEN)
        return false;
    tile->site = UNPLACED;
    return true;
}

/* Makes a site of the hole's tiles within `span`, if there are any. */
static void add_site(const HealPlanner *planner, RefitRect span, HealSite site)
{
    const HealMask *mask = planner->mask;
    HealPlan *plan = planner->plan;
    for (int row = span.y; row < span.y + span.height; row++)
        for (int column = span.x; column < span.x + span.width; column++) {
            HealTile *tile = heal_mask_tile(mask, column, row);
            if (!tile || tile->site != UNPLACED)
                continue;
            tile->site = plan->count;
            site.own =
                rect_unite(site.own, heal_mask_bounds(mask, heal_tile_rect(mask, column, row)));
            site.depth = int_max(site.depth, depth_at(planner, (PartCell){column, row}));
            site.missing += tile->count;
        }
    site.overlap *= site.depth;
    if (site.missing)
        plan->sites[plan->count++] = site;
}

static void divide_hole(const HealPlanner *planner)
{
    RefitRect span = {0};
    int depth = 0;
    for (size_t i = 0; i < planner->count; i++) {
        const PartCell place = planner->places[i];
        span = rect_unite(span, (RefitRect){place.column, place.row, 1, 1});
        depth = int_max(depth, depth_at(planner, place));
    }
    const int side = depth < HEAL_TILE ? THIN_SECTION_TILES
                                       : int_max(SECTION_TILES, SECTION_DEPTHS * depth / HEAL_TILE);
    const int across = int_max(round_up(span.width, side) / side, 1);
    const int down = int_max(round_up(span.height, side) / side, 1);
    const int width = round_up(span.width, across) / across;
    const int height = round_up(span.height, down) / down;
    const int hole = planner->plan->count;
    for (int j = 0; j < down; j++)
        for (int i = 0; i < across; i++) {
            const RefitRect section = {span.x + i * width, span.y + j * height, width, height};
            add_site(
                planner, rect_intersect(section, span),
                (HealSite){.overlap = across * down > 1, .hole = hole, .wave = i % 2 + j % 2 * 2});
        }
}

RefitStatus heal_plan_make(Arena *arena, const HealProblem *problem, HealPlan *plan)
{
    const HealMask *mask = problem->missing;
    *plan = (HealPlan){.sites = arena_new(arena, mask->tile_count, sizeof *plan->sites)};
    HealPlanner planner = {
        .mask = mask,
        .depths = arena_new(arena, (size_t)mask->columns * mask->rows, sizeof(uint16_t)),
        .places = arena_new(arena, mask->tile_count, sizeof(PartCell)),
        .plan = plan};
    if (!plan->sites || !planner.depths || !planner.places)
        return REFIT_ERROR_MEMORY;
    measure_depths(&planner);
    for (size_t i = 0; i < mask->tile_count; i++)
        mask->tiles[i].site = UNSEEN;
    for (int row = 0; row < mask->rows; row++) {
        TRY(job_poll(arena->job));
        for (int column = 0; column < mask->columns; column++) {
            planner.count =
                part_gather((RefitRect){0, 0, mask->columns, mask->rows}, (PartCell){column, row},
                            claim_tile, &planner, planner.places);
            if (planner.count)
                divide_hole(&planner);
        }
    }
    return REFIT_OK;
}
