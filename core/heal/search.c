/* Barnes's PatchMatch: each patch tries its neighbours' shifts, and random ones at every scale. */
#include <math.h>
#include <string.h>

#include "base/workers.h"
#include "heal/canvas.h"
#include "mls/subsample.h"

/* Rows of patches in a task. No task looks beyond its band, so threads cannot change the result;
 * the bands move from round to round. */
#define BAND_ROWS 24

typedef struct {
    const HealCanvas *canvas;
    const HealKernels *kernels;
    uint32_t key;
    int round;
    bool roam;
} Search;

/* One patch, looking. */
typedef struct {
    _Alignas(MAX_LANES * sizeof(float)) Channels colour[HEAL_PATCH_PIXELS];
    Channels texture[HEAL_PATCH_PIXELS], weights[HEAL_PATCH_PIXELS];
    const Search *search;
    HealPoint place;
    HealPoint neighbours[4];
    int neighbour_count;
    HealMatch best;
    float price; /* the best match's cost, with what speaks for or against its shift */
} Seeker;

static void take_patch(Seeker *seeker, float trust)
{
    const HealCanvas *canvas = seeker->search->canvas;
    const float scale = 1 / (trust * HEAL_PATCH_PIXELS);
    for (int y = 0; y < HEAL_PATCH; y++) {
        const size_t i = heal_index(canvas->rect, seeker->place.x, seeker->place.y + y);
        memcpy(seeker->colour + y * HEAL_PATCH, canvas->colour + i, HEAL_PATCH * sizeof(Channels));
        if (canvas->texture)
            memcpy(seeker->texture + y * HEAL_PATCH, canvas->texture + i,
                   HEAL_PATCH * sizeof(Channels));
        for (int x = 0; x < HEAL_PATCH; x++)
            seeker->weights[y * HEAL_PATCH + x] = (Channels){0} + canvas->weight[i + x] * scale;
    }
}

static float markup(const Seeker *seeker, HealPoint shift)
{
    int agreeing = 0;
    for (int i = 0; i < seeker->neighbour_count; i++)
        agreeing += heal_same_point(seeker->neighbours[i], shift);
    const float distance = sqrtf((float)shift.x * shift.x + (float)shift.y * shift.y);
    return (1 - 0.05 * agreeing) *
           (1 + 0.05 * distance / (seeker->search->canvas->deepest + HEAL_PATCH));
}

static void try_shift(Seeker *seeker, HealPoint shift)
{
    const HealCanvas *canvas = seeker->search->canvas;
    if (!heal_can_copy(canvas, seeker->place, shift))
        return;
    const HealKernels *kernels = seeker->search->kernels;
    const HealLevel *stock = canvas->stock;
    const size_t origin =
        heal_index(stock->rect, seeker->place.x + shift.x, seeker->place.y + shift.y);
    const float factor = markup(seeker, shift);

    const HealMoments colour =
        kernels->compare(seeker->colour, seeker->weights, stock->colour + origin, stock->rect.width);
    const float forgiven = 0.7;
    const Channels bias = heal_clamp(colour.mean * forgiven, 0.3);
    const float grey = heal_sum(colour.mean) / 3;
    const float tint = fmaxf(heal_sum(colour.mean * colour.mean) - 3 * grey * grey, 0);
    float cost = heal_sum(colour.square - bias * (2 * colour.mean - bias / forgiven)) + 1 * tint;
    if (cost * factor >= seeker->price)
        return;
    if (canvas->texture) {
        const HealMoments texture = kernels->compare(seeker->texture, seeker->weights,
                                                     stock->texture + origin, stock->rect.width);
        const Channels both = texture.square * 1 + texture.mean * texture.mean * 4;
        cost += both[0] + both[1] + 1 * (both[2] + both[3]);
    }
    cost = cost > 0 ? cost : 0;
    if (cost * factor < seeker->price) {
        seeker->price = cost * factor;
        seeker->best = (HealMatch){bias, shift, cost, seeker->best.trust};
    }
}

/* From -radius to radius, by 16 random bits. */
static int random_step(uint32_t bits, int radius)
{
    return (int)((uint64_t)(bits & 0xffff) * (2 * radius + 1) >> 16) - radius;
}

static uint32_t next_random(uint32_t *state)
{
    uint32_t bits = *state += SUBSAMPLE_ROW_STEP;
    SUBSAMPLE_MIX(bits);
    return bits;
}

static void try_random(Seeker *seeker, uint32_t state)
{
    const Search *search = seeker->search;
    const RefitRect stock = search->canvas->stock->rect;
    int radius = 4;
    if (search->roam) {
        radius = int_max(stock.width, stock.height) / 2;
        for (int i = 0; i < 2; i++) {
            const uint32_t bits = next_random(&state);
            try_shift(seeker, (HealPoint){stock.x + stock.width / 2 - seeker->place.x +
                                              random_step(bits, stock.width / 2),
                                          stock.y + stock.height / 2 - seeker->place.y +
                                              random_step(bits >> 16, stock.height / 2)});
        }
    }
    for (; radius >= 1; radius /= 2) {
        const uint32_t bits = next_random(&state);
        const HealPoint best = seeker->best.shift;
        try_shift(seeker, (HealPoint){best.x + random_step(bits, radius),
                                      best.y + random_step(bits >> 16, radius)});
    }
}

static void improve(Seeker *seeker, int column, int row, int first_row, int end_row)
{
    static const HealPoint steps[] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    const HealCanvas *canvas = seeker->search->canvas;
    HealMatch *match = heal_match_at(canvas, column, row);
    if (!match)
        return;
    seeker->place = heal_patch_place(canvas, column, row);
    take_patch(seeker, match->trust);
    seeker->neighbour_count = 0;
    for (int i = 0; i < 4; i++) {
        const int other_row = row + steps[i].y;
        const HealMatch *other = other_row >= first_row && other_row < end_row
                                     ? heal_match_at(canvas, column + steps[i].x, other_row)
                                     : NULL;
        if (other)
            seeker->neighbours[seeker->neighbour_count++] = other->shift;
    }
    seeker->best = *match;
    seeker->price = INFINITY;
    try_shift(seeker, match->shift);
    for (int i = 0; i < seeker->neighbour_count; i++) {
        const HealPoint shift = seeker->neighbours[i];
        if (!heal_same_point(shift, match->shift) && !heal_same_point(shift, seeker->best.shift))
            try_shift(seeker, shift);
    }
    uint32_t state = subsample_column_key(seeker->search->key, column) ^ (uint32_t)row;
    SUBSAMPLE_MIX(state);
    try_random(seeker, state);
    *match = seeker->best;
}

static int first_row_of(const Search *search, size_t band)
{
    const int row = (int)band * BAND_ROWS - search->round / 2 % 2 * (BAND_ROWS / 2) - search->round % 2 * (BAND_ROWS / 4);
    return int_min(int_max(row, 0), search->canvas->rows);
}

static void search_band(Worker *worker, const void *context, size_t band)
{
    const Search *search = context;
    const int first = first_row_of(search, band), end = first_row_of(search, band + 1);
    const int columns = search->canvas->columns;
    const bool backwards = search->round % 2;
    Seeker seeker = {.search = search};
    for (int j = first; j < end && job_poll(worker->job) == REFIT_OK; j++)
        for (int i = 0; i < columns; i++)
            improve(&seeker, backwards ? columns - 1 - i : i, backwards ? first + end - 1 - j : j,
                    first, end);
}

RefitStatus heal_search(Job *job, const HealCanvas *canvas, uint32_t key, int round, bool roam)
{
    const Search search = {canvas, heal_kernels_for(job->isa), subsample_column_key(key, round),
                           round, roam};
    return workers_run(job, canvas->rows / BAND_ROWS + 2, search_band, &search);
}
