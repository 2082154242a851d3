#include "filters/match/refine.h"

#include "numeric/cholesky.h"

enum {
    REACH = 3,
    SMALL_BLOCK = 8,
    LARGE_BLOCK = 16,
};

/* A block with less energy for each pixel has no edges. */
static const float BARE = 0.004f;
/* Unrelated blocks seldom correlate better than the first, and hardly ever than the second. */
static const float CHANCE = 0.35f, FOUND = 0.55f;
/* A peak that is blunter than this along either axis is that of a straight edge. */
static const float STRAIGHT = 0.12f;
/* In pixels: how far a block that is found again may lie from the affine fit. */
static const float TOLERANCE = 1.5f;
/* The window of a bend, in places; and the weight that holds it back, about that of one block. */
static const float BEND_WINDOW = 0.07f, BEND_RIDGE = 0.1f;

typedef struct {
    MatchPlace place;
    float shift[2];     /* in pixels */
    float sharpness[2]; /* of the peak: 0 along a straight edge, and for a chance likeness */
    float correlation;
} MatchBlock;

/* Each shift is c[0] + c[1] (x - 0.5) + c[2] (y - 0.5). */
typedef struct {
    double c[2][3];
} MatchDrift;

/* Fits a parabola along one axis. Each side is the mean of moving one picture and of moving the
 * other back, so that equal pictures give exactly no shift. */
static void locate_peak(const MatchEdges *a, const MatchEdges *b, RefitRect rect, const int at[2],
                        float norm, int axis, MatchBlock *block)
{
    float side[2];
    for (int i = 0; i < 2; i++) {
        const int sx = axis == 0 ? 2 * i - 1 : 0, sy = axis == 1 ? 2 * i - 1 : 0;
        const RefitRect back = {rect.x - sx, rect.y - sy, rect.width, rect.height};
        side[i] = (match_edges_product(a, b, rect, at[0] + sx, at[1] + sy) +
                   match_edges_product(a, b, back, at[0] + sx, at[1] + sy)) /
                  (2 * norm);
    }
    const float curvature = fmaxf(2 * block->correlation - side[0] - side[1], 1e-4f);
    block->shift[axis] =
        (float)at[axis] + float_clamp((side[1] - side[0]) / (2 * curvature), -1, 1);
    block->sharpness[axis] =
        curvature * float_clamp((block->correlation - CHANCE) / (FOUND - CHANCE), 0, 1);
}

static bool find_block(const MatchEdges *a, const MatchEdges *b, RefitRect rect, MatchBlock *block)
{
    const float ours = match_edges_product(a, a, rect, 0, 0), bare = BARE * (float)rect_area(rect);
    if (ours < bare || match_edges_product(b, b, rect, 0, 0) < bare)
        return false;
    int at[2] = {0, 0};
    float best = -INFINITY, norm = 1;
    for (int dy = -REACH; dy <= REACH; dy++)
        for (int dx = -REACH; dx <= REACH; dx++) {
            const float product = match_edges_product(a, b, rect, dx, dy);
            if (product <= best * sqrtf(ours * bare) || (product <= 0 && best > 0))
                continue;
            const RefitRect there = {rect.x + dx, rect.y + dy, rect.width, rect.height};
            const float both = sqrtf(ours * fmaxf(match_edges_product(b, b, there, 0, 0), bare));
            /* Along a straight edge or a pattern, the nearest of equal peaks wins. */
            const float score = product / both - 0.004f * (float)(dx * dx + dy * dy);
            if (score > best) {
                best = score;
                norm = both;
                at[0] = dx;
                at[1] = dy;
                block->correlation = product / both;
            }
        }
    block->place = (MatchPlace){((float)rect.x + (float)rect.width / 2) / (float)a->width,
                                ((float)rect.y + (float)rect.height / 2) / (float)a->height};
    for (int axis = 0; axis < 2; axis++)
        locate_peak(a, b, rect, at, norm, axis, block);
    return true;
}

static float drift_at(const MatchDrift *drift, int axis, MatchPlace place)
{
    const double *c = drift->c[axis];
    return (float)(c[0] + c[1] * (place.x - 0.5) + c[2] * (place.y - 0.5));
}

static float squared_miss(const MatchDrift *drift, const MatchBlock *block)
{
    const float dx = block->shift[0] - drift_at(drift, 0, block->place);
    const float dy = block->shift[1] - drift_at(drift, 1, block->place);
    return dx * dx + dy * dy;
}

static float geman_mcclure(float squared, float scale)
{
    const float root = 1 / (1 + squared / (scale * scale));
    return root * root;
}

static MatchDrift fit_drift(const MatchBlock *blocks, int count)
{
    static const float scales[] = {6, 4, 3, 2, 1.5f, 1, 1};
    MatchDrift drift = {0};
    for (size_t round = 0; round < sizeof scales / sizeof *scales; round++) {
        MatchDrift next = {0};
        for (int axis = 0; axis < 2; axis++) {
            double gram[9] = {1e-3, 0, 0, 0, 1e-3, 0, 0, 0, 1e-3}, *c = next.c[axis];
            for (const MatchBlock *block = blocks; block < blocks + count; block++) {
                const double basis[3] = {1, block->place.x - 0.5, block->place.y - 0.5};
                const double weight = block->sharpness[axis] *
                                      geman_mcclure(squared_miss(&drift, block), scales[round]);
                for (int i = 0; i < 3; i++) {
                    c[i] += weight * basis[i] * block->shift[axis];
                    for (int j = 0; j < 3; j++)
                        gram[3 * i + j] += weight * basis[i] * basis[j];
                }
            }
            const int used = cholesky_inline.factor(gram, 3);
            cholesky_solve(gram, 3, used, c);
        }
        drift = next;
    }
    return drift;
}

/* A lone straight edge abstains: unrelated pictures share borders and black bars. */
static MatchVotes count_votes(const MatchDrift *drift, const MatchBlock *blocks, int count)
{
    MatchVotes votes = {0};
    for (const MatchBlock *block = blocks; block < blocks + count; block++) {
        const bool alike = block->correlation > FOUND;
        if (alike && fminf(block->sharpness[0], block->sharpness[1]) < STRAIGHT)
            continue;
        votes.compared++;
        votes.found += alike && squared_miss(drift, block) < TOLERANCE * TOLERANCE;
    }
    return votes;
}

/* Adds the local mean of what the drift leaves. */
static void add_bend(const MatchDrift *drift, const MatchBlock *blocks, int count, MatchPlace place,
                     float shift[2])
{
    float sums[2] = {0, 0}, weights[2] = {BEND_RIDGE, BEND_RIDGE};
    for (const MatchBlock *block = blocks; block < blocks + count; block++) {
        const float dx = (block->place.x - place.x) / BEND_WINDOW;
        const float dy = (block->place.y - place.y) / BEND_WINDOW;
        if (dx * dx + dy * dy > 9)
            continue;
        const float window =
            expf(-(dx * dx + dy * dy) / 2) * geman_mcclure(squared_miss(drift, block), REACH);
        for (int axis = 0; axis < 2; axis++) {
            const float weight = window * block->sharpness[axis];
            sums[axis] += weight * (block->shift[axis] - drift_at(drift, axis, block->place));
            weights[axis] += weight;
        }
    }
    for (int axis = 0; axis < 2; axis++)
        shift[axis] += sums[axis] / weights[axis];
}

static RefitStatus find_blocks(Arena *arena, const MatchEdges *image, const Pixmap *laid,
                               MatchBlock **blocks, int *count)
{
    MatchEdges theirs;
    TRY(match_edges_find(arena, laid, &theirs));
    const int area = pixmap_area(laid), border = REACH + 1;
    const int side = area > 200 * 200 ? LARGE_BLOCK : area > 100 * 100 ? 12 : SMALL_BLOCK;
    *blocks = arena_new(arena, area / (side * side) + 1, sizeof **blocks);
    for (int y = border; y + side + border <= laid->rect.height; y += side) {
        TRY(job_poll(arena->job));
        for (int x = border; x + side + border <= laid->rect.width; x += side)
            *count += find_block(image, &theirs, (RefitRect){x, y, side, side}, *blocks + *count);
    }
    return arena->job->status;
}

static RefitStatus refine_in(Arena *arena, const MatchEdges *image, const Pixmap *reference,
                             bool bends, MatchOverlay *overlay, MatchVotes *votes)
{
    Pixmap laid;
    MatchBlock *blocks;
    int count = 0;
    TRY(pixmap_new(arena, (RefitRect){0, 0, image->width, image->height}, &laid));
    match_overlay_render(overlay, reference, 0, &laid);
    TRY(find_blocks(arena, image, &laid, &blocks, &count));

    const MatchDrift drift = fit_drift(blocks, count);
    *votes = count_votes(&drift, blocks, count);

    const MatchOverlay before = *overlay;
    for (int row = 0; row <= MATCH_OVERLAY_CELLS; row++)
        for (int column = 0; column <= MATCH_OVERLAY_CELLS; column++) {
            const MatchPlace place = match_overlay_node(column, row);
            float shift[2] = {drift_at(&drift, 0, place), drift_at(&drift, 1, place)};
            if (bends)
                add_bend(&drift, blocks, count, place, shift);
            const float dx = shift[0] / (float)laid.rect.width,
                        dy = shift[1] / (float)laid.rect.height;
            const MatchPlace offset =
                match_overlay_offset(&before, (MatchPlace){place.x + dx, place.y + dy});
            overlay->offset[row][column] = (MatchPlace){offset.x + dx, offset.y + dy};
        }
    return REFIT_OK;
}

RefitStatus match_refine(Job *job, const MatchEdges *image, const Pixmap *reference, bool bends,
                         MatchOverlay *overlay, MatchVotes *votes)
{
    Arena scratch = {.job = job};
    const RefitStatus status = refine_in(&scratch, image, reference, bends, overlay, votes);
    arena_free(&scratch);
    return status;
}
