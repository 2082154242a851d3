#include "filters/match/align.h"

#include "filters/match/refine.h"
#include "filters/match/search.h"
#include "image/reduce.h"

/* Each level has twice the side of the one before, or is the same if the pictures are smaller. */
enum {
    LEVEL_SEARCH,
    LEVEL_ROUGH,
    LEVEL_VOTING,
    LEVEL_FINE,
    LEVEL_FULL,
    LEVEL_COUNT
};

/* Shares of the blocks that are found again. Unrelated photographs stay below the first; above the
 * second, no search would find a better overlay. */
static const double SAME_SHARE = 0.2, SURE_SHARE = 0.6;
/* Blocks that count as compared and not found, so that a handful proves nothing. */
static const double DOUBT = 10;
/* The mean offset, in pixels of the fine level, that is found in pictures that lie exactly. */
static const float JITTER = 0.1f;

/* Pictures without edges are the same view if colours leave only this share of the reference's
 * variance unexplained. */
static const double UNEXPLAINED = 0.05;
/* That says nothing of a reference with less variance. */
static const double FLAT = 1e-3;

enum {
    BINS = 10,
    LEAST_IN_BIN = 4,
};

typedef struct {
    Pixmap image, reference;
    MatchEdges edges; /* of the image */
} MatchLevel;

static RefitStatus build_levels(Arena *arena, const Pixmap *image, const Pixmap *reference,
                                MatchLevel *levels)
{
    static const int areas[LEVEL_COUNT] = {MATCH_SEARCH_AREA, 64 * 64, 128 * 128, 256 * 256,
                                           INT32_MAX};
    /* Equal areas, so that both are about as sharp. */
    const int common = int_min(pixmap_area(image), pixmap_area(reference));
    for (int i = LEVEL_FULL; i >= 0; i--) {
        MatchLevel *level = levels + i;
        const int area = int_min(common, areas[i]);
        TRY(reduce_pixmap(arena, image, area, &level->image));
        TRY(reduce_pixmap(arena, reference, area, &level->reference));
        image = &level->image;
        reference = &level->reference;
        if (i != LEVEL_SEARCH && i != LEVEL_FULL)
            TRY(match_edges_find(arena, image, &level->edges));
    }
    return REFIT_OK;
}

static RefitStatus vote(Job *job, const MatchLevel *levels, MatchOverlay *overlay, double *share)
{
    static const int steps[] = {LEVEL_ROUGH, LEVEL_ROUGH, LEVEL_VOTING};
    MatchVotes votes;
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        const MatchLevel *level = levels + steps[i];
        TRY(match_refine(job, &level->edges, &level->reference, false, overlay, &votes));
    }
    *share = votes.found / (votes.compared + DOUBT);
    return REFIT_OK;
}

/* Whether all that was found is the jitter of noise, for which resampling would only blur. */
static bool is_jitter(const MatchOverlay *overlay, const Pixmap *size)
{
    float sum = 0;
    for (int row = 0; row <= MATCH_OVERLAY_CELLS; row++)
        for (int column = 0; column <= MATCH_OVERLAY_CELLS; column++) {
            const MatchPlace offset = overlay->offset[row][column];
            sum += hypotf(offset.x * (float)size->rect.width, offset.y * (float)size->rect.height);
        }
    return sum < JITTER * (MATCH_OVERLAY_CELLS + 1) * (MATCH_OVERLAY_CELLS + 1);
}

static RefitStatus find_overlay(Arena *arena, const MatchLevel *levels, MatchOverlay *overlay,
                                bool *found)
{
    double share, searched_share = 0;
    MatchOverlay searched;
    *overlay = (MatchOverlay){0};
    TRY(vote(arena->job, levels, overlay, &share));
    const MatchLevel *tiny = levels + LEVEL_SEARCH;
    if (share < SURE_SHARE && int_min(tiny->image.rect.width, tiny->image.rect.height) >= 8) {
        TRY(match_search(arena, &tiny->image, &tiny->reference, &searched));
        TRY(vote(arena->job, levels, &searched, &searched_share));
        /* In a pattern, a period further on fits about as well. */
        if (searched_share > 1.2 * share)
            *overlay = searched;
    }
    *found = fmax(share, searched_share) >= SAME_SHARE;
    if (!*found) {
        *overlay = (MatchOverlay){0};
        return REFIT_OK;
    }
    static const int steps[] = {LEVEL_VOTING, LEVEL_FINE, LEVEL_FINE};
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        const MatchLevel *level = levels + steps[i];
        MatchVotes votes;
        TRY(match_refine(arena->job, &level->edges, &level->reference, true, overlay, &votes));
    }
    if (is_jitter(overlay, &levels[LEVEL_FINE].image))
        *overlay = (MatchOverlay){0};
    return REFIT_OK;
}

static RefitStatus lay_over(Arena *arena, const MatchLevel *level, const MatchOverlay *overlay,
                            Pixmap *laid)
{
    TRY(pixmap_new(arena, level->image.rect, laid));
    match_overlay_render(overlay, &level->reference, 0, laid);
    return REFIT_OK;
}

/* Whether the rough colour at a place of the image tells that of the reference: the variance within
 * a few bins of like colours is small beside that between them. Bins count alike, or a white border
 * would decide. */
static bool colours_foretell(const Pixmap *image, const Pixmap *laid)
{
    const int area = pixmap_area(image);
    float low = INFINITY, high = -INFINITY;
    for (int i = 0; i < area; i++)
        for (int c = 0; c < 3 && image->pixels[i][3] > 0; c++) {
            low = fminf(low, image->pixels[i][c]);
            high = fmaxf(high, image->pixels[i][c]);
        }
    Quad sums[BINS * BINS * BINS] = {0};
    float squares[BINS * BINS * BINS] = {0};
    for (int i = 0; i < area; i++) {
        Quad theirs = laid->pixels[i];
        if (image->pixels[i][3] < 0.5f || theirs[3] < 0.5f)
            continue;
        const Quad at =
            match_clamp_colour((image->pixels[i] - low) * (BINS / (high - low)), 0, BINS - 1);
        const int bin = ((int)at[2] * BINS + (int)at[1]) * BINS + (int)at[0];
        theirs[3] = 1;
        sums[bin] += theirs;
        squares[bin] += match_dot(theirs, theirs);
    }
    Quad means = {0};
    float within = 0, between = 0;
    for (int bin = 0; bin < BINS * BINS * BINS; bin++) {
        const float count = sums[bin][3];
        if (count < LEAST_IN_BIN)
            continue;
        const Quad mean = sums[bin] / count;
        within += (squares[bin] - count * match_dot(mean, mean)) / (count - 1);
        between += match_dot(mean, mean);
        means += mean;
    }
    if (means[3] < 2)
        return false;
    between -= match_dot(means, means) / means[3];
    return between > FLAT * means[3] && within < UNEXPLAINED * between;
}

RefitStatus match_align(Arena *arena, const Pixmap *image, const Pixmap *reference,
                        MatchViews *views)
{
    MatchLevel levels[LEVEL_COUNT];
    MatchOverlay overlay;
    Pixmap laid;
    MatchEdges edges;
    TRY(build_levels(arena, image, reference, levels));
    TRY(find_overlay(arena, levels, &overlay, &views->same));
    if (!views->same) {
        TRY(lay_over(arena, levels + LEVEL_ROUGH, &overlay, &laid));
        views->same = colours_foretell(&levels[LEVEL_ROUGH].image, &laid);
    }
    TRY(lay_over(arena, levels + LEVEL_FINE, &overlay, &laid));
    TRY(match_edges_find(arena, &laid, &edges));
    TRY(match_edges_agreement(arena, &levels[LEVEL_FINE].edges, &edges, &views->agreement));
    views->image = levels[LEVEL_FULL].image;
    return lay_over(arena, levels + LEVEL_FULL, &overlay, &views->reference);
}
