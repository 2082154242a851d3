#include "filters/heal/sites.h"

#include "base/nested.h"
#include "base/progress.h"
#include "filters/heal/start.h"
#include "filters/heal/synthesis.h"

/* Small sites are read in batches and healed side by side. One with more missing pixels than this
 * can keep all threads busy alone. */
#define LARGE_SITE 12000
#define BATCH_SITES 64
#define BATCH_PIXELS 2000000
/* Alpha this close to 0 or 1 differs from it only by rounding. */
#define ALPHA_ROUNDING 1e-5f

typedef struct {
    const HealProblem *problem;
    HealPlan plan;
    HealScene *scenes;
    int count;
    size_t pixels, missing; /* in these scenes */
    Progress progress;      /* in missing pixels */
} HealBatch;

/* An outline is no texture: Fill continues it. */
static RefitStatus continue_alpha(HealScene *scene)
{
    const RefitBuffer known = scene->alpha;
    scene->alpha.pixels = arena_new(&scene->arena, rect_area(known.rect), 2 * sizeof(float));
    if (!scene->alpha.pixels)
        return REFIT_ERROR_MEMORY;
    return heal_fill(scene->arena.job, &known, &scene->alpha);
}

static float alpha_at(const HealScene *scene, int x, int y)
{
    const float alpha = scene->alpha.pixels ? *buffer_at(&scene->alpha, x, y) : scene->opacity;
    return alpha < ALPHA_ROUNDING ? 0 : alpha > 1 - ALPHA_ROUNDING ? 1 : alpha;
}

static void store(const HealBatch *batch, const HealScene *scene, const Pixmap *result)
{
    const HealProblem *problem = batch->problem;
    const int channels = problem->image->channels, depth = channels + problem->image->alpha;
    for (HealWalk at = heal_walk(problem->missing, batch->plan.sites[scene->site].own);
         heal_walk_next(&at);) {
        if (at.tile->site != scene->site)
            continue;
        const Quad colour = sample_level(result, at.x, at.y) * scene->unit;
        const Quad bounded = quad_max(quad_min(colour, scene->high), scene->low);
        float *pixel = problem->healed + at.number * depth;
        for (int c = 0; c < channels; c++)
            pixel[c] = bounded[c];
        if (depth > channels)
            pixel[channels] = alpha_at(scene, at.x, at.y);
    }
}

static RefitStatus heal_scene(Job *job, void *context, size_t index)
{
    const HealBatch *batch = context;
    const HealProblem *problem = batch->problem;
    HealScene *scene = &batch->scenes[index];
    scene->arena.job = job;
    Pixmap result;
    TRY(heal_synthesise(problem, scene, &result));
    if (scene->alpha.pixels)
        TRY(continue_alpha(scene));
    store(batch, scene, &result);
    arena_free(&scene->arena);
    return REFIT_OK;
}

static RefitStatus finish_batch(Job *job, HealBatch *batch)
{
    progress_next(&batch->progress, (double)batch->missing);
    TRY(nested_tasks_run(job, batch->count, heal_scene, batch));

    batch->count = 0;
    batch->pixels = batch->missing = 0;
    return REFIT_OK;
}

static RefitStatus heal_wave(Job *job, HealBatch *batch, int wave)
{
    for (int i = 0; i < batch->plan.count; i++) {
        const HealSite *site = &batch->plan.sites[i];
        if (site->wave != wave)
            continue;
        const bool large = site->missing > LARGE_SITE;
        if (large)
            TRY(finish_batch(job, batch));
        HealScene *scene = &batch->scenes[batch->count++];
        TRY(heal_scene_read(job, batch->problem, &batch->plan, i, scene));
        batch->pixels += rect_area(heal_scene_stock(scene)->levels[0].colour.rect);
        batch->missing += site->missing;
        if (large || batch->count == BATCH_SITES || batch->pixels > BATCH_PIXELS)
            TRY(finish_batch(job, batch));
    }
    return finish_batch(job, batch);
}

RefitStatus heal_sites(Job *job, const HealProblem *problem)
{
    Arena arena = {.job = job};
    HealBatch batch = {.problem = problem,
                       .scenes = arena_new(&arena, BATCH_SITES, sizeof(HealScene)),
                       .progress = progress_divide(job, (double)problem->missing->count)};
    if (!batch.scenes)
        return REFIT_ERROR_MEMORY;
    RefitStatus status = heal_plan_make(&arena, problem, &batch.plan);
    for (int wave = 0; wave < HEAL_WAVES && status == REFIT_OK; wave++)
        status = heal_wave(job, &batch, wave);
    for (int i = 0; i < batch.count; i++)
        arena_free(&batch.scenes[i].arena);
    arena_free(&arena);
    return status;
}
