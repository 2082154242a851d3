#include "filters/heal/refine.h"

#include "base/hash.h"

/* Enough to find fair matches for a guess before the first vote replaces it. */
#define FIRST_SEARCHES 3
/* The coarse levels settle the layout and cost little; the fine ones only mend seams. */
#define GUESS_ROUNDS 8
#define COARSE_ROUNDS 6
#define FINE_ROUNDS 4
#define COARSE_DEPTH 40

static RefitStatus refine(Job *job, const HealCanvas *canvas, uint32_t key, int searches,
                          int rounds)
{
    key = hash_column_key(key, canvas->level);
    for (int round = 0; round < searches + rounds; round++) {
        if (round >= searches)
            TRY(heal_vote(job, canvas));
        TRY(heal_search(job, canvas, key, round));
    }
    return REFIT_OK;
}

RefitStatus heal_refine_guess(Job *job, const HealCanvas *canvas, uint32_t key)
{
    return refine(job, canvas, key, FIRST_SEARCHES, GUESS_ROUNDS);
}

RefitStatus heal_refine_finer(Job *job, const HealScene *scene, HealCanvas *canvas, uint32_t key)
{
    HealCanvas coarse = *canvas;
    const RefitStatus status = heal_canvas_init(job, scene, coarse.level - 1, canvas);
    if (status == REFIT_OK)
        heal_canvas_inherit(canvas, &coarse);
    arena_free(&coarse.arena);
    TRY(status);
    return refine(job, canvas, key, 0,
                  canvas->deepest <= COARSE_DEPTH ? COARSE_ROUNDS : FINE_ROUNDS);
}
