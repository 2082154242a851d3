/* Barnes's PatchMatch: each patch tries its neighbours' shifts, and random ones at every scale. */
#include <math.h>
#include <string.h>

#include "base/hash.h"
#include "base/workers.h"
#include "filters/heal/canvas.h"

/* Rows of patches in a task. No task looks beyond its band, so threads cannot change the result;
 * the bands move from round to round. */
#define SEARCH_BAND_ROWS 24
/* A copy may be made brighter or darker by this share of what it is off, up to a limit. More lets
 * sky stand in for sea. */
#define FORGIVEN 0.5f
#define MOST_BIAS 0.3f
/* A vote is smoother than any photograph, and would attract smooth patches without this. */
#define MEAN_TEXTURE_WEIGHT 6
/* For each neighbour with the same shift: large pieces have few seams. */
#define AGREEMENT_DISCOUNT 0.05f
/* For each depth of the hole: near things have the same light, focus and scale. */
#define DISTANCE_MARKUP 0.1f
/* What is copied again and again shows as a clone, and costs up to twice as much (after Kaspar). */
#define HALF_PRICE_REPEATS 3
#define USE_AREA (1 << 2 * HEAL_USE_SHIFT)
#define FAR_TRIES 2
#define LINE_TRIES 3
#define LEAST_BELIEF 0.1f

typedef struct {
    const HealCanvas *canvas;
    const HealKernels *kernels;
    uint32_t key;
    int round;
} HealSearch;

/* One patch, looking. */
typedef struct {
    _Alignas(MAX_LANES * sizeof(float)) Quad colour[HEAL_PATCH_PIXELS];
    Quad texture[HEAL_PATCH_PIXELS], weights[HEAL_PATCH_PIXELS];
    const HealSearch *search;
    HealPoint place;
    HealPoint neighbours[4];
    int neighbour_count;
    float freedom; /* 0 on a line, which may well repeat; else 1 */
    HealMatch best;
    float price; /* the best match's cost, with what speaks for or against its shift */
} HealSeeker;

static void take_patch(HealSeeker *seeker, float trust)
{
    const HealCanvas *canvas = seeker->search->canvas;
    const float scale = 1 / (trust * HEAL_PATCH_PIXELS);
    for (int y = 0; y < HEAL_PATCH; y++) {
        const size_t i = rect_index(canvas->rect, seeker->place.x, seeker->place.y + y);
        memcpy(seeker->colour + y * HEAL_PATCH, canvas->colour + i, HEAL_PATCH * sizeof(Quad));
        if (canvas->texture)
            memcpy(seeker->texture + y * HEAL_PATCH, canvas->texture + i,
                   HEAL_PATCH * sizeof(Quad));
        for (int x = 0; x < HEAL_PATCH; x++)
            seeker->weights[y * HEAL_PATCH + x] = (Quad){0} + canvas->weight[i + x] * scale;
    }
}

static uint8_t *uses_of(const HealCanvas *canvas, HealPoint place, HealPoint shift)
{
    return &canvas->uses[rect_index(rect_cells(canvas->stock->colour.rect, 1 << HEAL_USE_SHIFT),
                                    (place.x + shift.x) >> HEAL_USE_SHIFT,
                                    (place.y + shift.y) >> HEAL_USE_SHIFT)];
}

static void count_uses(const HealCanvas *canvas)
{
    memset(canvas->uses, 0, rect_area(rect_cells(canvas->stock->colour.rect, 1 << HEAL_USE_SHIFT)));
    for (int row = 0; row < canvas->rows; row++)
        for (int column = 0; column < canvas->columns; column++) {
            const HealMatch *match = heal_match_at(canvas, column, row);
            if (!match)
                continue;
            uint8_t *uses = uses_of(canvas, heal_patch_place(canvas, column, row), match->shift);
            *uses += *uses < UINT8_MAX;
        }
}

/* What speaks for and against a shift, as a factor on its cost. */
static float markup(const HealSeeker *seeker, HealPoint shift)
{
    const HealCanvas *canvas = seeker->search->canvas;
    int agreeing = 0;
    for (int i = 0; i < seeker->neighbour_count; i++)
        agreeing += heal_same_point(seeker->neighbours[i], shift);
    const float distance = sqrtf((float)shift.x * shift.x + (float)shift.y * shift.y);
    const int copied = *uses_of(canvas, seeker->place, shift) * canvas->spacing * canvas->spacing;
    const float repeats = (float)int_max(copied - USE_AREA, 0) / USE_AREA;
    return (1 - AGREEMENT_DISCOUNT * (float)agreeing) *
           (1 + DISTANCE_MARKUP * distance / (float)(canvas->deepest + HEAL_PATCH)) *
           (1 + seeker->freedom * repeats / (repeats + HALF_PRICE_REPEATS));
}

static void try_shift(HealSeeker *seeker, HealPoint shift)
{
    const HealCanvas *canvas = seeker->search->canvas;
    if (!heal_can_copy(canvas, seeker->place, shift))
        return;
    const HealKernels *kernels = seeker->search->kernels;
    const HealLevel *stock = canvas->stock;
    const size_t origin =
        rect_index(stock->colour.rect, seeker->place.x + shift.x, seeker->place.y + shift.y);
    const float factor = markup(seeker, shift);

    const HealMoments colour = kernels->compare(
        seeker->colour, seeker->weights, stock->colour.pixels + origin, stock->colour.rect.width);
    /* The bias b minimises |difference - b|^2 + (1 / FORGIVEN - 1) b^2. */
    const Quad bias = quad_clamp(colour.mean * FORGIVEN, -MOST_BIAS, MOST_BIAS);
    const float sum = quad_sum(colour.mean);
    const float tint = quad_sum(colour.mean * colour.mean) - sum * sum * (1.0f / 3);
    float cost = quad_sum(colour.square - bias * (2 * colour.mean - bias * (1 / FORGIVEN))) +
                 (tint > 0 ? tint : 0);
    if (cost * factor >= seeker->price)
        return;
    if (canvas->texture) {
        const HealMoments texture =
            kernels->compare(seeker->texture, seeker->weights, stock->texture.pixels + origin,
                             stock->colour.rect.width);
        cost += quad_sum(texture.square + MEAN_TEXTURE_WEIGHT * texture.mean * texture.mean);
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
    uint32_t bits = *state += HASH_ROW_STEP;
    HASH_MIX(bits);
    return bits;
}

/* A line is best continued from further along itself. */
static void try_along_lines(HealSeeker *seeker, uint32_t *state)
{
    const HealCanvas *canvas = seeker->search->canvas;
    const HealLines *lines = canvas->lines;
    for (int n = 0; n < LINE_TRIES; n++) {
        const uint32_t bits = next_random(state);
        const size_t i = rect_index(canvas->rect, seeker->place.x + 2 + (int)(bits >> 16 & 3),
                                    seeker->place.y + 2 + (int)(bits >> 18 & 3));
        if (lines->belief[i] < LEAST_BELIEF)
            continue;
        const float along = (float)random_step(bits, 4 * canvas->deepest + 2 * HEAL_PATCH);
        try_shift(seeker, (HealPoint){(int)lrintf(along * cosf(lines->heading[i])),
                                      (int)lrintf(along * sinf(lines->heading[i]))});
    }
}

static void try_random(HealSeeker *seeker, uint32_t state)
{
    const HealCanvas *canvas = seeker->search->canvas;
    const RefitRect stock = canvas->stock->colour.rect;
    for (int i = 0; i < FAR_TRIES; i++) {
        const uint32_t bits = next_random(&state);
        const HealPoint to = {stock.x + stock.width / 2 + random_step(bits, stock.width / 2),
                              stock.y + stock.height / 2 +
                                  random_step(bits >> 16, stock.height / 2)};
        try_shift(seeker, (HealPoint){to.x - seeker->place.x, to.y - seeker->place.y});
    }
    if (canvas->lines->belief)
        try_along_lines(seeker, &state);
    for (int radius = int_max(stock.width, stock.height) / 2; radius >= 1; radius /= 2) {
        const uint32_t bits = next_random(&state);
        const HealPoint best = seeker->best.shift;
        try_shift(seeker, (HealPoint){best.x + random_step(bits, radius),
                                      best.y + random_step(bits >> 16, radius)});
    }
}

static void improve(HealSeeker *seeker, int column, int row, int first_row, int end_row)
{
    static const HealPoint steps[] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    const HealCanvas *canvas = seeker->search->canvas;
    HealMatch *match = heal_match_at(canvas, column, row);
    if (!match)
        return;
    seeker->place = heal_patch_place(canvas, column, row);
    take_patch(seeker, match->trust);
    const float *belief = canvas->lines->belief;
    seeker->freedom = belief ? 1 - belief[rect_index(canvas->rect, seeker->place.x + HEAL_PATCH / 2,
                                                     seeker->place.y + HEAL_PATCH / 2)]
                             : 1;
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
    uint32_t state = hash_column_key(seeker->search->key, column) ^ (uint32_t)row;
    HASH_MIX(state);
    try_random(seeker, state);
    *match = seeker->best;
}

static int first_row_of(const HealSearch *search, size_t band)
{
    const int row = (int)band * SEARCH_BAND_ROWS - search->round % 4 * (SEARCH_BAND_ROWS / 4);
    return int_min(int_max(row, 0), search->canvas->rows);
}

static void search_band(Worker *worker, const void *context, size_t band)
{
    const HealSearch *search = context;
    const int first = first_row_of(search, band), end = first_row_of(search, band + 1);
    const int columns = search->canvas->columns;
    const bool backwards = search->round % 2;
    HealSeeker seeker = {.search = search};
    for (int j = first; j < end && job_poll(worker->job) == REFIT_OK; j++)
        for (int i = 0; i < columns; i++)
            improve(&seeker, backwards ? columns - 1 - i : i, backwards ? first + end - 1 - j : j,
                    first, end);
}

RefitStatus heal_search(Job *job, const HealCanvas *canvas, uint32_t key, int round)
{
    const HealSearch search = {canvas, heal_kernels_for(job->isa), hash_column_key(key, round),
                               round};
    count_uses(canvas);
    return workers_run(job, canvas->rows / SEARCH_BAND_ROWS + 2, search_band, &search);
}
