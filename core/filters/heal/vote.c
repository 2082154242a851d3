/* Wexler's step: the picture that agrees best with all the matches is their weighted mean. */
#include <string.h>

#include "base/workers.h"
#include "filters/heal/canvas.h"

#define VOTE_BAND_ROWS 64
/* Decides only where no real match votes. */
#define STAND_IN_SHARE 1e-6f
/* Of a line that is beyond doubt. The rest lets the patches give it their texture. */
#define LINE_SHARE 0.6f

const float heal_window[HEAL_PATCH] = {0.25f, 0.55f, 0.85f, 1, 1, 0.85f, 0.55f, 0.25f};

typedef struct {
    _Alignas(MAX_LANES * sizeof(float)) Quad window[HEAL_PATCH_PIXELS];
    float plain_window[HEAL_PATCH_PIXELS];
    const HealCanvas *canvas;
    const HealKernels *kernels;
} HealVote;

typedef struct {
    RefitRect rect;
    Quad *colour, *texture;
    float *weight;
} HealVoteSums;

static void add_match(const HealVote *vote, const HealVoteSums *sums, HealPoint place,
                      const HealMatch *match)
{
    const HealLevel *stock = vote->canvas->stock;
    const size_t from =
        rect_index(stock->colour.rect, place.x + match->shift.x, place.y + match->shift.y);
    const size_t to = rect_index(sums->rect, place.x, place.y);
    const int width = sums->rect.width;
    const float share = match->trust * (match->cost == HEAL_STAND_IN ? STAND_IN_SHARE : 1);
    vote->kernels->add(sums->colour + to, width, stock->colour.pixels + from,
                       stock->colour.rect.width, vote->window, share, match->bias);
    if (vote->canvas->texture)
        vote->kernels->add(sums->texture + to, width, stock->texture.pixels + from,
                           stock->colour.rect.width, vote->window, share, (Quad){0});
    for (int y = 0; y < HEAL_PATCH; y++) {
        float *restrict line = sums->weight + to + (size_t)y * width;
        for (int x = 0; x < HEAL_PATCH; x++)
            line[x] += share * vote->plain_window[y * HEAL_PATCH + x];
    }
}

static void vote_band(Worker *worker, const void *context, RefitRect band)
{
    const HealVote *vote = context;
    const HealCanvas *canvas = vote->canvas;
    /* With room for the patches that reach into the band. */
    HealVoteSums sums = {
        .rect = {band.x, band.y - HEAL_PATCH, band.width, band.height + 2 * HEAL_PATCH}};
    const size_t area = rect_area(sums.rect), size = 2 * sizeof(Quad) + sizeof(float);
    sums.colour = worker_scratch(worker, area, size);
    if (!sums.colour)
        return;
    memset(sums.colour, 0, area * size);
    sums.texture = sums.colour + area;
    sums.weight = (float *)(sums.texture + area);

    for (int row = 0; row < canvas->rows; row++) {
        const int top = heal_patch_place(canvas, 0, row).y;
        if (top + HEAL_PATCH <= band.y || top >= band.y + band.height)
            continue;
        for (int column = 0; column < canvas->columns; column++) {
            const HealMatch *match = heal_match_at(canvas, column, row);
            if (match)
                add_match(vote, &sums, heal_patch_place(canvas, column, row), match);
        }
    }
    size_t from = rect_index(sums.rect, band.x, band.y),
           to = rect_index(canvas->rect, band.x, band.y);
    for (const size_t end = to + rect_area(band); to < end; to++, from++) {
        if (!canvas->depth[to])
            continue;
        const float scale = 1 / sums.weight[from];
        canvas->colour[to] = sums.colour[from] * scale;
        if (canvas->texture)
            canvas->texture[to] = sums.texture[from] * scale;
        const HealLines *lines = canvas->lines;
        if (lines->belief && lines->belief[to] > 0) {
            const float share = LINE_SHARE * lines->belief[to];
            canvas->colour[to] += share * (lines->colour[to] - canvas->colour[to]);
            if (canvas->texture)
                canvas->texture[to] += share * (lines->texture[to] - canvas->texture[to]);
        }
    }
}

RefitStatus heal_vote(Job *job, const HealCanvas *canvas)
{
    HealVote vote = {.canvas = canvas, .kernels = heal_kernels_for(job->isa)};
    for (int i = 0; i < HEAL_PATCH_PIXELS; i++) {
        vote.plain_window[i] = heal_window[i / HEAL_PATCH] * heal_window[i % HEAL_PATCH];
        vote.window[i] = (Quad){0} + vote.plain_window[i];
    }
    return workers_run_tiles(job, canvas->rect, canvas->rect.width, VOTE_BAND_ROWS, vote_band,
                             &vote);
}
