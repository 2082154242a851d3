#include "filters/heal/scene.h"

#include <float.h>

#include "base/memory.h"
#include "base/rect.h"
#include "image/distance.h"

/* The automatic reach: three depths around a small hole, and less around a large one, where that
 * would be megapixels of things that have nothing to do with it. */
#define LEAST_REACH 48
#define WIDE_REACH 256
#define MOST_REACH 1024
/* The coarsest patches see about this many depths beyond the rim. */
#define CONTEXT_DEPTHS 2
/* The rim of a hole often has a trace of what was removed, and is copied only for want of more. */
#define RIM_HALO 2
/* Contrast is measured, and alpha continued, from this far around the hole. */
#define NEAR 32
/* In units of contrast. Keeps sums of squares finite beside a wild value. */
#define WILDEST 1e9f
#define STRIP_ROWS 64

typedef struct {
    Job *job;
    const HealProblem *problem;
    const HealPlan *plan;
    HealScene *scene;
} HealReader;

static int floats_in_pixel(const HealProblem *problem)
{
    return problem->image->channels + problem->image->alpha;
}

static Quad scene_colour(const float *pixel, int channels)
{
    return channels == 1 ? (Quad){pixel[0], pixel[0], pixel[0]} : quad_of_channels(pixel, channels);
}

/* Reads the colours, and leaves each pixel's confidence in its flags as 0 to 255, with 0 only for
 * none. Also reads scene->alpha, where that lies in the level. */
static RefitStatus read_pixels(const HealReader *reader, HealLevel *level, float *strip)
{
    const RefitSource *image = reader->problem->image;
    const RefitBuffer *alpha = &reader->scene->alpha;
    const RefitRect rect = level->colour.rect;
    const int channels = image->channels, floats = floats_in_pixel(reader->problem);
    for (int y = rect.y; y < rect.y + rect.height; y += STRIP_ROWS) {
        const RefitRect part = rect_intersect((RefitRect){rect.x, y, rect.width, STRIP_ROWS}, rect);
        const RefitBuffer piece = {strip, 0, part, channels, image->alpha};
        TRY(heal_read(reader->job, reader->problem, image, &piece));
        const size_t first = rect_index(rect, rect.x, y);
        for (size_t i = 0; i < rect_area(part); i++) {
            const float confidence = pixel_confidence(strip + i * floats, channels, image->alpha);
            level->colour.pixels[first + i] = scene_colour(strip + i * floats, channels);
            level->flags[first + i] = (uint8_t)(confidence * 254 + (confidence > 0));
        }
        const RefitRect near = rect_intersect(part, alpha->rect);
        for (int j = near.y; j < near.y + near.height; j++)
            for (int i = near.x; i < near.x + near.width; i++) {
                const float value = buffer_at(&piece, i, j)[channels];
                buffer_at(alpha, i, j)[0] = alpha_confidence(value);
                buffer_at(alpha, i, j)[1] = !isnan(value);
            }
    }
    return REFIT_OK;
}

/* Turns confidences into flags. */
static void classify(const HealReader *reader, const HealLevel *level)
{
    const HealProblem *problem = reader->problem;
    const RefitRect rect = level->colour.rect;
    uint8_t *flags = level->flags, most = 1;
    for (HealWalk at = heal_walk(problem->missing, rect); heal_walk_next(&at);)
        flags[rect_index(rect, at.x, at.y)] = 0;
    for (size_t i = 0; i < rect_area(rect); i++)
        most = flags[i] > most ? flags[i] : most;
    const uint8_t usable = problem->allowed ? HEAL_KNOWN : HEAL_KNOWN | HEAL_TAKEN;
    for (size_t i = 0; i < rect_area(rect); i++)
        flags[i] = 2 * flags[i] >= most ? usable : 0;
    if (problem->allowed)
        for (HealWalk at = heal_walk(problem->allowed, rect); heal_walk_next(&at);) {
            uint8_t *flag = &flags[rect_index(rect, at.x, at.y)];
            *flag |= *flag ? HEAL_TAKEN : 0;
        }

    const HealSite *sites = reader->plan->sites, *site = &sites[reader->scene->site];
    for (HealWalk at = heal_walk(problem->missing, rect); heal_walk_next(&at);) {
        const HealSite *other = &sites[at.tile->site];
        const size_t i = rect_index(rect, at.x, at.y);
        if (other->wave < site->wave) {
            flags[i] = HEAL_KNOWN;
            level->colour.pixels[i] = scene_colour(
                problem->healed + at.number * floats_in_pixel(problem), problem->image->channels);
        } else if (other->hole == site->hole && rect_has_pixel(reader->scene->hole, at.x, at.y)) {
            flags[i] = HEAL_HOLE;
        }
    }
}

static RefitStatus read_level(const HealReader *reader, RefitRect rect, HealPyramid *pyramid)
{
    Arena *arena = &reader->scene->arena;
    HealLevel *level = pyramid->levels;
    pyramid->count = 1;
    TRY(heal_level_new(arena, rect, level));
    float *strip = arena_new(arena, (size_t)rect.width * STRIP_ROWS,
                             floats_in_pixel(reader->problem) * sizeof(float));
    if (!strip)
        return REFIT_ERROR_MEMORY;
    TRY(read_pixels(reader, level, strip));
    classify(reader, level);
    return job_poll(reader->job);
}

/* Takes only what lies more than `least` and at most `most` from the hole; 0 is no limit. */
static RefitStatus keep_between(const HealReader *reader, HealLevel *level, int least, int most)
{
    const RefitRect rect =
        most ? level->colour.rect
             : rect_intersect(rect_grow(reader->scene->hole, least), level->colour.rect);
    if (rect_area(rect) == 0)
        return REFIT_OK;
    Arena arena = {.job = reader->job};
    uint16_t *distances = arena_new(&arena, rect_area(rect), sizeof *distances);
    if (!distances)
        return REFIT_ERROR_MEMORY;
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++)
            distances[rect_index(rect, x, y)] =
                level->flags[rect_index(level->colour.rect, x, y)] & HEAL_HOLE ? 0 : DISTANCE_FAR;
    distance_transform(distances, rect.width, rect.height);
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++) {
            const int distance = distances[rect_index(rect, x, y)];
            if (distance <= least * DISTANCE_STEP || (most && distance > most * DISTANCE_STEP))
                level->flags[rect_index(level->colour.rect, x, y)] &= ~HEAL_TAKEN;
        }
    arena_free(&arena);
    return REFIT_OK;
}

/* Reads the scene with `window` to take from. */
static RefitStatus read_window(const HealReader *reader, RefitRect window, int halo)
{
    const HealProblem *problem = reader->problem;
    HealScene *scene = reader->scene;
    arena_free(&scene->arena);
    scene->elsewhere.count = 0;
    if (heal_selection_is_missing(problem) && problem->image->alpha) {
        const RefitRect near = rect_intersect(rect_grow(scene->hole, NEAR), problem->bounds);
        scene->alpha = (RefitBuffer){arena_new(&scene->arena, rect_area(near), 2 * sizeof(float)),
                                     0, near, 1, true};
        if (!scene->alpha.pixels)
            return REFIT_ERROR_MEMORY;
    }
    const int depth = reader->plan->sites[scene->site].depth;
    const RefitRect context = rect_intersect(
        rect_grow(scene->hole, int_max(NEAR, int_min(CONTEXT_DEPTHS * depth, WIDE_REACH + depth))),
        problem->bounds);
    const RefitRect both = rect_unite(context, window);
    const bool apart = !problem->options.reach && rect_area(window) > 0 &&
                       rect_area(both) > rect_area(context) + rect_area(window);
    TRY(read_level(reader, apart ? context : both, &scene->around));
    if (apart)
        TRY(read_level(reader, window, &scene->elsewhere));
    HealLevel *stock = apart ? scene->elsewhere.levels : scene->around.levels;
    TRY(keep_between(reader, stock, halo, problem->options.reach));
    heal_level_find_origins(stock);
    return REFIT_OK;
}

static RefitRect within_reach(const HealReader *reader, int reach)
{
    return rect_intersect(rect_grow(reader->scene->hole, reach), reader->problem->bounds);
}

static bool reaches_all(const HealReader *reader, int reach)
{
    return rect_area(within_reach(reader, reach)) == rect_area(reader->problem->bounds);
}

/* Far enough to find as many pixels to take as lie around the hole in the open. */
static int choose_reach(const HealReader *reader)
{
    const HealProblem *problem = reader->problem;
    const int depth = reader->plan->sites[reader->scene->site].depth;
    int reach = int_min(int_min(LEAST_REACH + 3 * depth, WIDE_REACH + depth), MOST_REACH);
    const size_t wanted = (size_t)reach * reach;
    while (problem->allowed && !reaches_all(reader, reach) &&
           heal_mask_count_near(problem->allowed, within_reach(reader, reach)) <
               (wanted < problem->allowed->count ? wanted : problem->allowed->count))
        reach += reach / 4;
    return reach;
}

static RefitStatus find_stock(const HealReader *reader)
{
    const HealProblem *problem = reader->problem;
    const bool fixed = problem->options.reach > 0;
    int reach = fixed ? problem->options.reach : choose_reach(reader);
    for (bool last = false; !last; reach *= 2) {
        last = fixed || reaches_all(reader, reach) || reach >= REFIT_HEAL_MAX_REACH;
        RefitRect window = within_reach(reader, reach);
        if (problem->allowed && !fixed)
            window = heal_mask_bounds(problem->allowed, window);
        for (int halo = RIM_HALO; halo >= (last ? 0 : RIM_HALO); halo -= RIM_HALO) {
            TRY(read_window(reader, window, halo));
            if (heal_scene_stock(reader->scene)->levels[0].origins > 0)
                return REFIT_OK;
        }
    }
    return job_fail(reader->job, REFIT_ERROR_DATA, "there is nothing to take from");
}

static RefitStatus measure_hole(Job *job, HealScene *scene)
{
    const HealLevel *level = scene->around.levels;
    const RefitRect rect = rect_intersect(rect_grow(scene->hole, 1), level->colour.rect);
    uint16_t *depths = memory_new(rect_area(rect), sizeof *depths);
    if (!depths)
        return job_out_of_memory(job);
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++)
            depths[i] = heal_flags(level, x, y) & HEAL_KNOWN ? 0 : DISTANCE_FAR;
    distance_transform(depths, rect.width, rect.height);
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++)
            if (heal_flags(level, x, y) & HEAL_HOLE) {
                scene->missing++;
                scene->depth = int_max(scene->depth, depths[i] / DISTANCE_STEP);
            }
    /* Where nothing known touches the hole, its size stands in. */
    scene->depth = int_min(scene->depth, int_min(rect.width, rect.height));
    memory_free(depths);
    return REFIT_OK;
}

static void rescale(HealScene *scene, const HealLevel *level)
{
    const float scale = 1 / scene->unit;
    Quad low = scene->low, high = scene->high;
    for (size_t i = 0; i < rect_area(level->colour.rect); i++) {
        Quad colour = level->colour.pixels[i];
        if (!(level->flags[i] & HEAL_KNOWN)) {
            level->colour.pixels[i] = (Quad){0};
            continue;
        }
        low = quad_min(low, colour);
        high = quad_max(high, colour);
        level->colour.pixels[i] = quad_clamp(colour * scale, -WILDEST, WILDEST);
    }
    scene->low = low;
    scene->high = high;
}

/* Keeps scene->alpha only if it varies. */
static void settle_alpha(const HealProblem *problem, HealScene *scene)
{
    RefitBuffer *alpha = &scene->alpha;
    scene->opacity = 1;
    if (!alpha->pixels)
        return;
    for (HealWalk at = heal_walk(problem->missing, alpha->rect); heal_walk_next(&at);)
        buffer_at(alpha, at.x, at.y)[1] = 0;
    float low = 1, high = 0;
    for (size_t i = 0; i < rect_area(alpha->rect); i++)
        if (alpha->pixels[2 * i + 1] > 0) {
            low = fminf(low, alpha->pixels[2 * i]);
            high = fmaxf(high, alpha->pixels[2 * i]);
        }
    if (low >= high) {
        scene->opacity = low;
        *alpha = (RefitBuffer){0};
    }
}

RefitStatus heal_scene_read(Job *job, const HealProblem *problem, const HealPlan *plan, int site,
                            HealScene *scene)
{
    const HealSite *own = &plan->sites[site];
    *scene =
        (HealScene){.site = site,
                    .hole = heal_mask_bounds(problem->missing, rect_grow(own->own, own->overlap)),
                    .arena = {.job = job},
                    .low = (Quad){0} + FLT_MAX,
                    .high = (Quad){0} - FLT_MAX};
    TRY(find_stock(&(HealReader){job, problem, plan, scene}));

    TRY(measure_hole(job, scene));

    const HealLevel *around = scene->around.levels, *stock = heal_scene_stock(scene)->levels;
    const RefitRect near = rect_grow(scene->hole, int_max(NEAR, own->depth));
    scene->unit = heal_level_contrast(around, rect_intersect(near, around->colour.rect));
    if (scene->unit == 0)
        scene->unit = heal_level_contrast(stock, stock->colour.rect);
    if (scene->unit == 0)
        scene->unit = 1;
    TRY(job_poll(job));
    rescale(scene, around);
    if (stock != around)
        rescale(scene, stock);
    settle_alpha(problem, scene);
    return REFIT_OK;
}
