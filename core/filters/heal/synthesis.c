#include "filters/heal/synthesis.h"

#include "base/nested.h"
#include "base/progress.h"
#include "filters/heal/compose.h"
#include "filters/heal/layout.h"
#include "filters/heal/refine.h"
#include "filters/heal/start.h"

/* At the coarsest level a hole is at most this deep, so that nearly every patch sees the rim. */
#define TOP_DEPTH 10
/* A level with fewer patches to take is too coarse. */
#define FEWEST_ORIGINS 200
/* Lines are looked for while the hole is at most this deep; finer levels inherit them. */
#define LINES_DEPTH 40
/* Below so many levels the finest inherits its grain, and saves the memory of a texture. */
#define UNTEXTURED_TOP 5
/* A shallow hole has little to lay out, and gets one trial. So does one with more pixels than this
 * at the layout's level, which is long and thin. */
#define SHALLOW 14
#define MOST_LAYOUT_PIXELS 12000
/* A draft's time allows so many missing pixels in all, at its last level and in its layouts. */
#define DRAFT_PIXELS 12000
#define DRAFT_LAYOUT_PIXELS 6000

/* Builds the pyramids, and sets *top to the coarsest level that is of use. */
static RefitStatus build_levels(HealScene *scene, int *top)
{
    *top = 0;
    while (*top + 1 < HEAL_MAX_LEVELS && scene->depth > TOP_DEPTH << *top)
        ++*top;
    TRY(heal_pyramid_build(&scene->arena, &scene->around, *top + 1));
    if (scene->elsewhere.count)
        TRY(heal_pyramid_build(&scene->arena, &scene->elsewhere, *top + 1));
    while (*top > 0 && heal_scene_stock(scene)->levels[*top].origins < FEWEST_ORIGINS)
        --*top;
    return REFIT_OK;
}

static RefitStatus texture_finest(HealScene *scene)
{
    TRY(heal_level_add_texture(&scene->arena, scene->around.levels));
    return scene->elsewhere.count ? heal_level_add_texture(&scene->arena, scene->elsewhere.levels)
                                  : REFIT_OK;
}

typedef struct {
    HealScene *scene;
    int finest;
} HealLineSearch;

static RefitStatus find_lines_at(Job *job, void *context, size_t index)
{
    const HealLineSearch *search = context;
    const int level = search->finest + (int)index;
    HealScene *scene = search->scene;
    return heal_lines_find(job, &scene->around.levels[level], (scene->depth >> level) + 1,
                           &scene->lines[level]);
}

static RefitStatus find_lines(Job *job, HealScene *scene, int finest, int top)
{
    while (finest <= top &&
           (scene->depth >> finest > LINES_DEPTH || !scene->around.levels[finest].texture.pixels))
        finest++;
    for (int level = finest; level <= top; level++)
        TRY(heal_lines_init(&scene->arena, heal_canvas_rect(scene, level), &scene->lines[level]));
    return nested_tasks_run(job, top + 1 - finest, find_lines_at, &(HealLineSearch){scene, finest});
}

static RefitStatus sketch(Job *job, HealScene *scene, int level, HealCanvas *canvas)
{
    TRY(heal_canvas_init(job, scene, level, canvas));
    return heal_start_smooth(job, canvas);
}

static RefitStatus paint(Job *job, const HealProblem *problem, HealScene *scene, HealCanvas *canvas)
{
    const Progress progress = progress_divide(job, 1);
    int top, last = 0;
    TRY(build_levels(scene, &top));
    const int level = int_max(top - 1, 0);
    if (problem->options.draft) {
        if (problem->missing->count >> 2 * level > DRAFT_LAYOUT_PIXELS)
            return sketch(job, scene, top, canvas);
        while (problem->missing->count >> 2 * last > DRAFT_PIXELS)
            last++;
    }
    if (last == 0 && top < UNTEXTURED_TOP)
        TRY(texture_finest(scene));
    TRY(find_lines(job, scene, last, top));

    const HealLayoutOptions options = {top, level, problem->options.seed,
                                       top > 0 && scene->depth > SHALLOW &&
                                           scene->missing >> 2 * level <= MOST_LAYOUT_PIXELS};
    Pixmap guide;
    progress_part(&progress, 0.1, 0.1);
    TRY(heal_layout(job, scene, &options, canvas, &guide));
    while (canvas->level > last) {
        /* Each level takes about twice as long as the one before. */
        const double done = 0.2 + 0.7 / (1 << (canvas->level - last));
        progress_part(&progress, done, done);
        TRY(heal_refine_finer(job, scene, canvas, options.seed));
    }
    progress_part(&progress, 0.9, 0.9);
    return heal_compose(job, canvas, &guide);
}

RefitStatus heal_synthesise(const HealProblem *problem, HealScene *scene, Pixmap *result)
{
    HealCanvas canvas = {0};
    RefitStatus status = paint(scene->arena.job, problem, scene, &canvas);
    if (status == REFIT_OK)
        status = heal_canvas_keep(&canvas, &scene->arena, result);
    arena_free(&canvas.arena);
    return status;
}
