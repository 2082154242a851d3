#include "heal/synthesis.h"

#include <string.h>
#include <stdio.h>

#include "heal/tasks.h"
#include "mls/subsample.h"

#define MOST_TRIALS 16
#define DRAFT_PIXELS 16000

typedef struct {
    HealScene *scene;
    uint32_t seed;
    size_t missing; /* pixels of level 0 */
    int top;        /* the coarsest level */
    int judged;     /* the level at which the trials are compared */
    int last;
    int trial_count;
    HealCanvas trials[MOST_TRIALS];
    HealPicture smooth, smooth_texture;
} Synthesis;

static size_t missing_at(const Synthesis *synthesis, int level)
{
    return synthesis->missing >> 2 * level;
}

static int spacing_at(const Synthesis *synthesis, int level)
{
    const size_t missing = missing_at(synthesis, level);
    return missing < 500 && level > 0 ? 1 : missing < 100000 ? 2 : 4;
}

static RefitStatus refine(Job *job, const Synthesis *synthesis, const HealCanvas *canvas,
                          uint32_t key, bool first)
{
    const int below = synthesis->top - canvas->level;
    const int rounds = first ? 8 : below <= 2 ? 6 : canvas->level > 0 ? 4 : 3;
    key = subsample_column_key(key, canvas->level);
    int round = 0;
    for (int i = 0; first && i < 3; i++)
        TRY(heal_search(job, canvas, key, round++, true));
    for (int i = 0; i < rounds; i++) {
        TRY(heal_vote(job, canvas));
        TRY(heal_search(job, canvas, key, round++, below <= 9));
    }
    return REFIT_OK;
}

/* Replaces the canvas by that of the next finer level. */
static RefitStatus descend(Job *job, const Synthesis *synthesis, HealCanvas *canvas, uint32_t key)
{
    HealCanvas coarse = *canvas;
    const int level = coarse.level - 1;
    const RefitStatus status =
        heal_canvas_init(job, synthesis->scene, level, spacing_at(synthesis, level), canvas);
    if (status == REFIT_OK)
        heal_canvas_inherit(canvas, &coarse);
    heal_arena_free(&coarse.arena);
    TRY(status);
    return refine(job, synthesis, canvas, key, false);
}

static RefitStatus run_trial(Job *job, void *context, size_t index)
{
    Synthesis *synthesis = context;
    HealCanvas *canvas = &synthesis->trials[index];
    const uint32_t key = subsample_column_key(synthesis->seed, (int)index);
    const int level = int_max(synthesis->top - (1 ? (int)(index % 2) : 0), synthesis->judged);
    TRY(heal_canvas_init(job, synthesis->scene, level, spacing_at(synthesis, level), canvas));
    TRY(heal_start_smooth(job, canvas));
    TRY(refine(job, synthesis, canvas, key, true));
    while (canvas->level > synthesis->judged)
        TRY(descend(job, synthesis, canvas, key));
    return heal_vote(job, canvas);
}

static double energy_of(const HealCanvas *canvas)
{
    double sum = 0, weight = 0;
    for (size_t i = 0; i < (size_t)canvas->columns * canvas->rows; i++) {
        const HealMatch *m = &canvas->matches[i];
        if (m->trust > 0) {
            const double w = pow(m->trust, 0.5);
            sum += w * pow(m->cost, 1);
            weight += w;
        }
    }
    return sum / weight;
}

static RefitStatus keep_picture(HealScene *scene, const HealCanvas *canvas, HealPicture *picture)
{
    *picture = (HealPicture){canvas->rect, canvas->level,
                             heal_arena_new(&scene->arena, rect_area(canvas->rect), sizeof(Channels))};
    if (!picture->colour)
        return REFIT_ERROR_MEMORY;
    memcpy(picture->colour, canvas->colour, rect_area(canvas->rect) * sizeof(Channels));
    return REFIT_OK;
}

static RefitStatus choose_levels(Job *job, Synthesis *synthesis, const HealEffort *effort)
{
    HealScene *scene = synthesis->scene;
    HealCanvas probe;
    const RefitStatus status = heal_canvas_init(job, scene, 0, 8, &probe);
    for (size_t i = 0; status == REFIT_OK && i < rect_area(probe.rect); i++)
        synthesis->missing += probe.depth[i] > 0;
    heal_arena_free(&probe.arena);
    TRY(status);
    int top = 0;
    while (top + 1 < HEAL_MAX_LEVELS && probe.deepest > 8 * (1 << top))
        top++;
    const int textured = top > 4;
    TRY(heal_pyramid_build(&scene->arena, &scene->around, top + 1, textured));
    if (scene->elsewhere.count)
        TRY(heal_pyramid_build(&scene->arena, &scene->elsewhere, top + 1, textured));
    while (top > 0 && heal_scene_stock(scene)->levels[top].origins < 200)
        top--;
    synthesis->top = top;
    synthesis->judged = int_max(top - 1, 0);
    while (effort->draft && synthesis->last < top && effort->missing >> 2 * synthesis->last > DRAFT_PIXELS)
        synthesis->last++;
    synthesis->judged = int_max(synthesis->judged, synthesis->last);
    synthesis->trial_count = top ? 4 : 1;
    return REFIT_OK;
}

static RefitStatus synthesise(Job *job, Synthesis *synthesis, const HealEffort *effort, HealPicture *result)
{
    HealScene *scene = synthesis->scene;
    TRY(choose_levels(job, synthesis, effort));
    TRY(heal_tasks_run(job, synthesis->trial_count, run_trial, synthesis));
    HealCanvas *canvas = synthesis->trials;
    for (int i = 1; i < synthesis->trial_count; i++)
        if (energy_of(&synthesis->trials[i]) < energy_of(canvas))
            canvas = &synthesis->trials[i];
    HealPicture guide;
    TRY(keep_picture(scene, canvas, &guide));
    HealCanvas smooth;
    TRY(heal_canvas_init(job, scene, canvas->level, 8, &smooth));
    TRY(heal_start_smooth(job, &smooth));
    for (size_t i = 0; i < rect_area(guide.rect); i++) {
        Channels mean = {0};
        for (int t = 0; t < synthesis->trial_count; t++)
            mean += synthesis->trials[t].colour[i] / (float)synthesis->trial_count;
        guide.colour[i] = mean + 0.5 * (smooth.colour[i] - mean);
    }
    heal_arena_free(&smooth.arena);
    while (canvas->level > synthesis->last)
        TRY(descend(job, synthesis, canvas, synthesis->seed));
    if (0)
        TRY(heal_vote(job, canvas));
    else
        TRY(heal_compose(job, canvas, &guide));
    return keep_picture(scene, canvas, result);
}

RefitStatus heal_synthesise(HealScene *scene, const HealEffort *effort, HealPicture *result)
{
    Synthesis synthesis = {.scene = scene, .seed = effort->seed};
    const RefitStatus status = synthesise(scene->arena.job, &synthesis, effort, result);
    for (int i = 0; i < MOST_TRIALS; i++)
        heal_arena_free(&synthesis.trials[i].arena);
    return status;
}
