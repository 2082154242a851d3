#include "filters/match/search.h"

#include "filters/match/edges.h"

/* Half a step of either moves the copy's edge by little more than half a pixel. */
static const float ZOOM_STEP = 1.07f, TURN_STEP = 0.07f;

enum {
    ZOOMS = 9, /* each way: up to 1.84 times */
    TURNS = 1, /* with what refining adds, about 10 degrees */
    REACH = 11,
};

/* Pixels of the reference for one of the image, and the angle between them. */
typedef struct {
    float zoom_x, zoom_y, turn;
    int dx, dy;
    float score;
} MatchTrial;

static void overlay_of(MatchTrial trial, const Pixmap *image, const Pixmap *reference,
                       MatchOverlay *overlay)
{
    const float cosine = cosf(trial.turn), sine = sinf(trial.turn);
    for (int row = 0; row <= MATCH_OVERLAY_CELLS; row++)
        for (int column = 0; column <= MATCH_OVERLAY_CELLS; column++) {
            const MatchPlace place = match_overlay_node(column, row);
            const float x = (place.x - 0.5f) * (float)image->rect.width + (float)trial.dx;
            const float y = (place.y - 0.5f) * (float)image->rect.height + (float)trial.dy;
            overlay->offset[row][column] = (MatchPlace){
                (x * cosine - y * sine) * trial.zoom_x / (float)reference->rect.width + 0.5f -
                    place.x,
                (x * sine + y * cosine) * trial.zoom_y / (float)reference->rect.height + 0.5f -
                    place.y};
        }
}

/* Scores by the correlation of the edges, in which what does not overlap counts as unlike. */
static RefitStatus try_shifts(Arena *scratch, const MatchEdges *ours, const Pixmap *laid,
                              MatchTrial trial, MatchTrial *best)
{
    MatchEdges theirs;
    TRY(match_edges_find(scratch, laid, &theirs));
    const RefitRect all = {0, 0, ours->width, ours->height};
    const float energy = match_edges_product(&theirs, &theirs, laid->rect, 0, 0);
    for (trial.dy = -REACH; trial.dy <= REACH; trial.dy++)
        for (trial.dx = -REACH; trial.dx <= REACH; trial.dx++) {
            trial.score =
                match_edges_product(ours, &theirs, all, REACH + trial.dx, REACH + trial.dy) /
                sqrtf(energy + 1e-6f);
            if (trial.score > best->score)
                *best = trial;
        }
    return REFIT_OK;
}

RefitStatus match_search(Arena *arena, const Pixmap *image, const Pixmap *reference,
                         MatchOverlay *overlay)
{
    MatchEdges ours;
    Pixmap laid;
    TRY(match_edges_find(arena, image, &ours));
    TRY(pixmap_new(arena,
                   (RefitRect){0, 0, image->rect.width + 2 * REACH, image->rect.height + 2 * REACH},
                   &laid));
    const MatchTrial stretched = {.zoom_x = (float)reference->rect.width / (float)image->rect.width,
                                  .zoom_y =
                                      (float)reference->rect.height / (float)image->rect.height};
    MatchTrial best = stretched;
    for (int zoom = -ZOOMS; zoom <= ZOOMS + 1; zoom++)
        for (int turn = -TURNS; turn <= TURNS; turn++) {
            MatchTrial trial = stretched;
            if (zoom <= ZOOMS)
                trial.zoom_x = trial.zoom_y = powf(ZOOM_STEP, (float)zoom);
            trial.turn = TURN_STEP * (float)turn;
            overlay_of(trial, image, reference, overlay);
            match_overlay_render(overlay, reference, REACH, &laid);
            Arena scratch = {.job = arena->job};
            const RefitStatus status = try_shifts(&scratch, &ours, &laid, trial, &best);
            arena_free(&scratch);
            TRY(status);
        }
    overlay_of(best, image, reference, overlay);
    return REFIT_OK;
}
