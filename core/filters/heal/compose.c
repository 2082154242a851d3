#include "filters/heal/compose.h"

#include <math.h>

#include "base/workers.h"
#include "image/distance.h"
#include "numeric/poisson.h"

#define COMPOSE_BAND_ROWS 32
/* A large mismatch at a seam is an edge, and spreading it would leave a smudge. Large is above the
 * first, and above the second times what is usual along the rim, which is mostly grain. */
#define LEAST_EDGE 0.5f
#define GRAIN_EDGE 2
/* Such an edge would be sharper than any lens draws, so each side takes this much of the other. */
#define SOFTENING 0.25f
/* In depths of the hole: over longer distances the guide sets the tones, and not the copies. */
#define PULL_LENGTH 0.5f
/* Times the mismatch along the rim, so that a pattern that fits exactly stays exact. */
#define RIM_DOUBT 2

static const HealPoint sides[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};

typedef struct HealComposer {
    const HealCanvas *canvas;
    const Pixmap *guide;
    HealPoint *shifts; /* for each pixel of the canvas */
    PoissonGrid grid;  /* the canvas, in a frame of one cell */
    float doubt;       /* the guide moves no tone by more than this */
    float edge;        /* a larger step at a seam is left as it is */
    void (*visit)(const struct HealComposer *composer, int x, int y);
} HealComposer;

/* The shift with the most votes among the patches that hold the pixel. */
static HealPoint elect(const HealCanvas *canvas, int x, int y)
{
    HealPoint shifts[HEAL_PATCH_PIXELS] = {{0}};
    float votes[HEAL_PATCH_PIXELS];
    int count = 0, winner = 0;
    const int spacing = canvas->spacing, u = x - canvas->rect.x, v = y - canvas->rect.y;
    for (int row = int_max(v - HEAL_PATCH + spacing, 0) / spacing; row <= v / spacing + 1; row++)
        for (int column = int_max(u - HEAL_PATCH + spacing, 0) / spacing; column <= u / spacing + 1;
             column++) {
            const HealMatch *match = heal_match_at(canvas, column, row);
            const HealPoint place = heal_patch_place(canvas, column, row);
            if (!match || place.x > x || place.y > y)
                continue;
            int i = 0;
            while (i < count && !heal_same_point(shifts[i], match->shift))
                i++;
            if (i == count) {
                shifts[count] = match->shift;
                votes[count++] = 0;
            }
            votes[i] += heal_window[x - place.x] * heal_window[y - place.y];
            winner = votes[i] > votes[winner] ? i : winner;
        }
    return shifts[winner];
}

static void elect_band(Worker *worker, const void *context, RefitRect band)
{
    (void)worker;
    const HealComposer *composer = context;
    const HealCanvas *canvas = composer->canvas;
    for (int y = band.y; y < band.y + band.height; y++)
        for (int x = band.x; x < band.x + band.width; x++)
            if (canvas->depth[rect_index(canvas->rect, x, y)])
                composer->shifts[rect_index(canvas->rect, x, y)] = elect(canvas, x, y);
}

/* NULL if that pixel of the stock is not known. */
static const Quad *copy_of(const HealLevel *stock, int x, int y, HealPoint shift)
{
    return heal_flags(stock, x + shift.x, y + shift.y) & HEAL_KNOWN
               ? pixmap_at(&stock->colour, x + shift.x, y + shift.y)
               : NULL;
}

/* By how much the correction must rise from the hole's pixel p to its neighbour q, so that the step
 * between them is one that the stock has. False if nothing joins them. */
static bool seam_step(const HealComposer *composer, HealPoint p, HealPoint q, Quad *step)
{
    const HealCanvas *canvas = composer->canvas;
    const HealLevel *stock = canvas->stock;
    if (!rect_has_pixel(canvas->rect, q.x, q.y))
        return false;
    const size_t i = rect_index(canvas->rect, p.x, p.y), j = rect_index(canvas->rect, q.x, q.y);
    const HealPoint own = composer->shifts[i], other = composer->shifts[j];
    *step = (Quad){0};
    if (canvas->weight[j] == 0 || (canvas->depth[j] && heal_same_point(own, other)))
        return canvas->weight[j] > 0;
    const Quad *ahead = copy_of(stock, q.x, q.y, own);
    const Quad *behind = canvas->depth[j] ? copy_of(stock, p.x, p.y, other) : NULL;
    const Quad flat = canvas->colour[i] - canvas->colour[j];
    const Quad from_p = ahead ? *ahead - canvas->colour[j] : flat;
    const Quad from_q = behind ? canvas->colour[i] - *behind : flat;
    *step = ahead && behind ? (from_p + from_q) * 0.5f : ahead ? from_p : from_q;
    return true;
}

/* From the sizes of the steps along the rim. */
static void set_limits(HealComposer *composer)
{
    const HealCanvas *canvas = composer->canvas;
    const RefitRect rect = canvas->rect;
    double squares = 0, logs = 0, count = 0;
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++)
            for (int side = 0; canvas->depth[i] == DISTANCE_STEP && side < 4; side++) {
                const HealPoint q = {x + sides[side].x, y + sides[side].y};
                Quad step;
                if (seam_step(composer, (HealPoint){x, y}, q, &step) &&
                    !canvas->depth[rect_index(rect, q.x, q.y)]) {
                    squares += quad_sum(step * step);
                    logs += log(quad_sum(step * step) + 1e-6);
                    count++;
                }
            }
    count = fmax(count, 1);
    composer->doubt = RIM_DOUBT * (float)sqrt(squares / count);
    composer->edge = fmaxf(LEAST_EDGE, GRAIN_EDGE * (float)exp(logs / count / 2));
}

static float join_of(const HealComposer *composer, Quad step)
{
    const float size = quad_sum(step * step) / (composer->edge * composer->edge);
    return 1 / (1 + size * size);
}

static PoissonCell *cell_at(const HealComposer *composer, int x, int y)
{
    return &composer->grid.cells[rect_index(rect_grow(composer->canvas->rect, 1), x, y)];
}

static void set_cell(const HealComposer *composer, int x, int y)
{
    const HealCanvas *canvas = composer->canvas;
    const size_t i = rect_index(canvas->rect, x, y);
    PoissonCell *cell = cell_at(composer, x, y);
    const float length = PULL_LENGTH * ((float)canvas->deepest + HEAL_PATCH / 2.0f);
    cell->pull = 1 / (length * length);
    const int level = canvas->level, half = (1 << level) / 2;
    const Quad off =
        sample_level(composer->guide, (x << level) + half, (y << level) + half) - canvas->colour[i];
    cell->load = cell->pull * off *
                 (composer->doubt / (composer->doubt + sqrtf(quad_sum(off * off)) + 1e-9f));
    for (int side = 0; side < 4; side++) {
        const HealPoint q = {x + sides[side].x, y + sides[side].y};
        Quad step;
        if (!seam_step(composer, (HealPoint){x, y}, q, &step))
            continue;
        const float join = join_of(composer, step);
        cell->load -= join * step;
        if (!canvas->depth[rect_index(canvas->rect, q.x, q.y)])
            cell->rim += join;
        else if (side == 0)
            cell->right = join;
        else if (side == 1)
            cell->below = join;
    }
}

/* Leaves the pixel's final correction in the cell's load. */
static void soften_cell(const HealComposer *composer, int x, int y)
{
    PoissonCell *cell = cell_at(composer, x, y);
    cell->load = cell->value;
    for (int side = 0; side < 4; side++) {
        const HealPoint q = {x + sides[side].x, y + sides[side].y};
        Quad step;
        if (!seam_step(composer, (HealPoint){x, y}, q, &step))
            continue;
        const bool inside = composer->canvas->depth[rect_index(composer->canvas->rect, q.x, q.y)];
        const Quad beyond = inside ? cell_at(composer, q.x, q.y)->value : (Quad){0};
        cell->load += SOFTENING * (1 - join_of(composer, step)) * (beyond - cell->value - step);
    }
}

static void cells_band(Worker *worker, const void *context, RefitRect band)
{
    (void)worker;
    const HealComposer *composer = context;
    for (int y = band.y; y < band.y + band.height; y++)
        for (int x = band.x; x < band.x + band.width; x++)
            if (composer->canvas->depth[rect_index(composer->canvas->rect, x, y)])
                composer->visit(composer, x, y);
}

static RefitStatus compose(Arena *arena, const HealCanvas *canvas, const Pixmap *guide)
{
    const RefitRect rect = canvas->rect, framed = rect_grow(rect, 1);
    HealComposer composer = {
        canvas,
        guide,
        arena_new(arena, rect_area(rect), sizeof(HealPoint)),
        {arena_new(arena, rect_area(framed), sizeof(PoissonCell)), framed.width, framed.height},
        .visit = set_cell};
    if (!composer.shifts || !composer.grid.cells)
        return REFIT_ERROR_MEMORY;
    TRY(workers_run_tiles(arena->job, rect, rect.width, COMPOSE_BAND_ROWS, elect_band, &composer));
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++)
            if (canvas->depth[i])
                canvas->colour[i] = *pixmap_at(&canvas->stock->colour, x + composer.shifts[i].x,
                                               y + composer.shifts[i].y);
    set_limits(&composer);
    TRY(workers_run_tiles(arena->job, rect, rect.width, COMPOSE_BAND_ROWS, cells_band, &composer));
    TRY(poisson_solve(arena, &composer.grid));
    composer.visit = soften_cell;
    TRY(workers_run_tiles(arena->job, rect, rect.width, COMPOSE_BAND_ROWS, cells_band, &composer));
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++)
            if (canvas->depth[i])
                canvas->colour[i] += cell_at(&composer, x, y)->load;
    return REFIT_OK;
}

RefitStatus heal_compose(Job *job, const HealCanvas *canvas, const Pixmap *guide)
{
    Arena arena = {.job = job};
    const RefitStatus status = compose(&arena, canvas, guide);
    arena_free(&arena);
    return status;
}
