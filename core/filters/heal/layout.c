#include "filters/heal/layout.h"

#include <string.h>

#include "base/hash.h"
#include "base/nested.h"
#include "filters/heal/refine.h"
#include "filters/heal/rim.h"
#include "filters/heal/start.h"

/* Two trials start from Fill's estimate, at two scales, and the others from a shifted picture. */
#define SMOOTH_TRIALS 2
#define SHIFTED_TRIALS 4
#define MOST_TRIALS (SMOOTH_TRIALS + SHIFTED_TRIALS + 1)
/* Of Fill's estimate in the guide. More gives truer tones, and haze beside edges. */
#define SMOOTH_SHARE 0.3f
/* The price of straying from the guide, as a trial does that copies some other object in. */
#define STRAY_PRICE 0.3

typedef struct {
    const HealScene *scene;
    const HealLayoutOptions *options;
    HealCanvas smooth[SMOOTH_TRIALS]; /* the first at the result's level */
    HealRimShifts rim;
    HealCanvas trials[MOST_TRIALS];
    int count;
} HealLayout;

static RefitStatus run_trial(Job *job, void *context, size_t index)
{
    HealLayout *layout = context;
    HealCanvas *canvas = &layout->trials[index];
    const HealCanvas *smooth = &layout->smooth[index < SMOOTH_TRIALS ? index : 0];
    const uint32_t key = hash_column_key(layout->options->seed, (int)index);
    TRY(heal_canvas_init(job, layout->scene, smooth->level, canvas));
    memcpy(canvas->colour, smooth->colour, rect_area(canvas->rect) * sizeof(Quad));
    memcpy(canvas->texture, smooth->texture, rect_area(canvas->rect) * sizeof(Quad));
    if (index >= SMOOTH_TRIALS)
        heal_start_shifted(canvas, layout->rim.shifts[index - SMOOTH_TRIALS]);
    TRY(heal_refine_guess(job, canvas, key));
    if (canvas->level > layout->options->level)
        TRY(heal_refine_finer(job, layout->scene, canvas, key));
    return heal_vote(job, canvas);
}

static RefitStatus run_trials(Job *job, HealLayout *layout)
{
    const HealLayoutOptions *options = layout->options;
    layout->count = options->thorough ? SMOOTH_TRIALS : 1;
    for (int i = 0; i < layout->count; i++) {
        TRY(heal_canvas_init(job, layout->scene, i ? options->top : options->level,
                             &layout->smooth[i]));
        TRY(heal_start_smooth(job, &layout->smooth[i]));
    }
    if (options->thorough)
        TRY(heal_rim_shifts(job, layout->smooth, &layout->rim));
    layout->count += int_min(layout->rim.count, SHIFTED_TRIALS);
    return nested_tasks_run(job, layout->count, run_trial, layout);
}

/* Paints `mean` with the mean of the trials. */
static void average(const HealLayout *layout, const HealCanvas *mean)
{
    const float share = 1 / (float)layout->count;
    for (size_t i = 0; i < rect_area(mean->rect); i++) {
        if (!mean->depth[i])
            continue;
        Quad colour = {0}, texture = {0};
        for (int trial = 0; trial < layout->count; trial++) {
            colour += share * layout->trials[trial].colour[i];
            texture += share * layout->trials[trial].texture[i];
        }
        mean->colour[i] = colour + SMOOTH_SHARE * (layout->smooth->colour[i] - colour);
        mean->texture[i] = texture;
    }
}

static double price_of(const HealCanvas *trial, const Pixmap *guide)
{
    double strays = 0, count = 0;
    for (size_t i = 0; i < rect_area(trial->rect); i++)
        if (trial->depth[i]) {
            const Quad difference = trial->colour[i] - guide->pixels[i];
            strays += quad_sum(difference * difference);
            count++;
        }
    return heal_canvas_energy(trial) + STRAY_PRICE * strays / count;
}

static HealCanvas *best_trial(HealLayout *layout, const Pixmap *guide)
{
    HealCanvas *best = layout->trials;
    for (int i = 1; i < layout->count; i++)
        if (price_of(&layout->trials[i], guide) < price_of(best, guide))
            best = &layout->trials[i];
    return best;
}

static RefitStatus lay_out(Job *job, HealScene *scene, HealLayout *layout, Pixmap *guide)
{
    TRY(run_trials(job, layout));
    HealCanvas *mean = &layout->trials[layout->count];
    TRY(heal_canvas_init(job, scene, layout->options->level, mean));
    average(layout, mean);
    TRY(heal_canvas_keep(mean, &scene->arena, guide));
    if (layout->count == 1)
        return REFIT_OK;
    memcpy(mean->matches, best_trial(layout, guide)->matches,
           (size_t)mean->columns * mean->rows * sizeof(HealMatch));
    TRY(heal_refine_guess(job, mean, hash_column_key(layout->options->seed, layout->count++)));
    return heal_vote(job, mean);
}

RefitStatus heal_layout(Job *job, HealScene *scene, const HealLayoutOptions *options,
                        HealCanvas *canvas, Pixmap *guide)
{
    HealLayout layout = {.scene = scene, .options = options};
    const RefitStatus status = lay_out(job, scene, &layout, guide);
    *canvas = (HealCanvas){0};
    if (status == REFIT_OK) {
        HealCanvas *best = best_trial(&layout, guide);
        *canvas = *best;
        canvas->arena.job = job;
        best->arena = (Arena){0};
    }
    for (int i = 0; i < MOST_TRIALS; i++)
        arena_free(&layout.trials[i].arena);
    for (int i = 0; i < SMOOTH_TRIALS; i++)
        arena_free(&layout.smooth[i].arena);
    return status;
}
