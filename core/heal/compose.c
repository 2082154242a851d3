#include "heal/compose.h"

#include <math.h>

#include "base/workers.h"
#include "heal/distance.h"
#include "heal/poisson.h"

#define BAND_ROWS 32
/* A large mismatch at a seam is an edge, and spreading it would leave a smudge. Large is above the
 * first, and above the second times what is usual along the rim, which is mostly grain. */
#define LEAST_EDGE 0.5f
#define GRAIN_EDGE 2
/* In depths of the hole: over longer distances the guide sets the tones, and not the copies. */
#define PULL_LENGTH 0.5f
/* Times the mismatch along the rim, so that a pattern that fits exactly stays exact. */
#define DOUBT 2

static const HealPoint sides[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};

typedef struct {
    const HealCanvas *canvas;
    const HealPicture *guide;
    HealPoint *shifts; /* for each pixel of the canvas */
    HealGrid grid;     /* the canvas, in a frame of one cell */
    float doubt;       /* the guide moves no tone by more than this */
    float edge;        /* a larger step at a seam is left as it is */
} Composer;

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
    const Composer *composer = context;
    const HealCanvas *canvas = composer->canvas;
    for (int y = band.y; y < band.y + band.height; y++)
        for (int x = band.x; x < band.x + band.width; x++)
            if (canvas->depth[heal_index(canvas->rect, x, y)])
                composer->shifts[heal_index(canvas->rect, x, y)] = elect(canvas, x, y);
}

/* NULL if that pixel of the stock is not known. */
static const Channels *copy_of(const HealLevel *stock, int x, int y, HealPoint shift)
{
    return heal_flags(stock, x + shift.x, y + shift.y) & HEAL_KNOWN
               ? &stock->colour[heal_index(stock->rect, x + shift.x, y + shift.y)]
               : NULL;
}

/* By how much the correction must rise from the hole's pixel p to its neighbour q, so that the step
 * between them is one that the stock has. False if nothing joins them. */
static bool seam_step(const Composer *composer, HealPoint p, HealPoint q, Channels *step)
{
    const HealCanvas *canvas = composer->canvas;
    const HealLevel *stock = canvas->stock;
    if (!rect_has_pixel(canvas->rect, q.x, q.y))
        return false;
    const size_t i = heal_index(canvas->rect, p.x, p.y), j = heal_index(canvas->rect, q.x, q.y);
    const HealPoint own = composer->shifts[i], other = composer->shifts[j];
    *step = (Channels){0};
    if (canvas->weight[j] == 0 || (canvas->depth[j] && heal_same_point(own, other)))
        return canvas->weight[j] > 0;
    const Channels *ahead = copy_of(stock, q.x, q.y, own);
    const Channels *behind = canvas->depth[j] ? copy_of(stock, p.x, p.y, other) : NULL;
    const Channels flat = canvas->colour[i] - canvas->colour[j];
    const Channels from_p = ahead ? *ahead - canvas->colour[j] : flat;
    const Channels from_q = behind ? canvas->colour[i] - *behind : flat;
    *step = ahead && behind ? (from_p + from_q) * 0.5f : ahead ? from_p : from_q;
    return true;
}

/* From the sizes of the steps along the rim. */
static void set_limits(Composer *composer)
{
    const HealCanvas *canvas = composer->canvas;
    const RefitRect rect = canvas->rect;
    double squares = 0, logs = 0, count = 0;
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++)
            for (int side = 0; canvas->depth[i] == HEAL_STEP && side < 4; side++) {
                const HealPoint q = {x + sides[side].x, y + sides[side].y};
                Channels step;
                if (seam_step(composer, (HealPoint){x, y}, q, &step) &&
                    !canvas->depth[heal_index(rect, q.x, q.y)]) {
                    squares += heal_sum(step * step);
                    logs += log(heal_sum(step * step) + 1e-6);
                    count++;
                }
            }
    count = fmax(count, 1);
    composer->doubt = DOUBT * (float)sqrt(squares / count);
    composer->edge = fmaxf(LEAST_EDGE, GRAIN_EDGE * (float)exp(logs / count / 2));
}

static void set_cell(const Composer *composer, int x, int y)
{
    const HealCanvas *canvas = composer->canvas;
    const size_t i = heal_index(canvas->rect, x, y);
    HealCell *cell = &composer->grid.cells[heal_index(rect_grow(canvas->rect, 1), x, y)];
    const float length = PULL_LENGTH * (float)(canvas->deepest + HEAL_PATCH / 2);
    cell->pull = 1 / (length * length);
    const int level = canvas->level, half = (1 << level) / 2;
    const Channels off =
        heal_picture_at(composer->guide, (x << level) + half, (y << level) + half) -
        canvas->colour[i];
    cell->load = cell->pull * off *
                 (composer->doubt / (composer->doubt + sqrtf(heal_sum(off * off)) + 1e-9f));
    for (int side = 0; side < 4; side++) {
        const HealPoint q = {x + sides[side].x, y + sides[side].y};
        Channels step;
        if (!seam_step(composer, (HealPoint){x, y}, q, &step))
            continue;
        const float size = heal_sum(step * step) / (composer->edge * composer->edge);
        const float join = 1 / (1 + size * size);
        cell->load -= join * step;
        if (!canvas->depth[heal_index(canvas->rect, q.x, q.y)])
            cell->rim += join;
        else if (side == 0)
            cell->right = join;
        else if (side == 1)
            cell->below = join;
    }
}

static void cells_band(Worker *worker, const void *context, RefitRect band)
{
    (void)worker;
    const Composer *composer = context;
    for (int y = band.y; y < band.y + band.height; y++)
        for (int x = band.x; x < band.x + band.width; x++)
            if (composer->canvas->depth[heal_index(composer->canvas->rect, x, y)])
                set_cell(composer, x, y);
}

static RefitStatus compose(HealArena *arena, const HealCanvas *canvas, const HealPicture *guide)
{
    const RefitRect rect = canvas->rect, framed = rect_grow(rect, 1);
    Composer composer = {
        canvas,
        guide,
        heal_arena_new(arena, rect_area(rect), sizeof(HealPoint)),
        {heal_arena_new(arena, rect_area(framed), sizeof(HealCell)), framed.width, framed.height},
        0,
        0};
    if (!composer.shifts || !composer.grid.cells)
        return REFIT_ERROR_MEMORY;
    TRY(workers_run_tiles(arena->job, rect, rect.width, BAND_ROWS, elect_band, &composer));
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++)
            if (canvas->depth[i])
                canvas->colour[i] = canvas->stock->colour[heal_index(
                    canvas->stock->rect, x + composer.shifts[i].x, y + composer.shifts[i].y)];
    set_limits(&composer);
    TRY(workers_run_tiles(arena->job, rect, rect.width, BAND_ROWS, cells_band, &composer));
    TRY(heal_poisson_solve(arena, &composer.grid));
    for (int y = rect.y, i = 0; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, i++)
            if (canvas->depth[i])
                canvas->colour[i] += composer.grid.cells[heal_index(framed, x, y)].value;
    return REFIT_OK;
}

RefitStatus heal_compose(Job *job, const HealCanvas *canvas, const HealPicture *guide)
{
    HealArena arena = {.job = job};
    const RefitStatus status = compose(&arena, canvas, guide);
    heal_arena_free(&arena);
    return status;
}
