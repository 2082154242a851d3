#include "filters/warp/tile.h"

#include "filters/warp/folds.h"

/* A footprint of more pixels than this makes a facet slow enough to be cancelled within. */
static const float SLOW_FOOTPRINT = 16;

typedef struct {
    const WarpScene *scene;
    Job *job;
    bool shows_front, shows_back;
    size_t drawn;
    WarpQueues queues;
} WarpTile;

static void note_face(void *context, int facet, RefitRect part)
{
    (void)part;
    WarpTile *tile = context;
    const WarpVertex *corner = tile->scene->mesh->facets[facet].corner;
    const double turn =
        warp_cross(warp_minus(corner[1].to, corner[0].to), warp_minus(corner[2].to, corner[0].to)) *
        warp_cross(warp_minus(corner[1].from, corner[0].from),
                   warp_minus(corner[2].from, corner[0].from));
    tile->shows_front |= turn >= 0;
    tile->shows_back |= turn <= 0;
}

static void draw(void *context, int facet, RefitRect part)
{
    WarpTile *tile = context;
    const WarpScene *scene = tile->scene;
    const RefitBuffer output = *scene->output;
    const WarpOutline outline = warp_outline_of(&scene->mesh->facets[facet]);
    WarpSpan spans[WARP_TILE_HEIGHT];
    int count = 0, drawn = 0;
    for (int y = part.y; y < part.y + part.height; y++) {
        int x;
        const int pixels = warp_outline_pixels(&outline, part, y, &x);
        spans[count] = (WarpSpan){{x + 0.5, y + 0.5}, pixels, buffer_at(&output, x, y)};
        count += pixels > 0;
        drawn += pixels;
    }
    tile->drawn += drawn;
    if (count == 0)
        return;
    const WarpInverse inverse = warp_inverse_of(&scene->mesh->facets[facet], scene->source.draft);
    if (inverse.footprint.width * inverse.footprint.height <= SLOW_FOOTPRINT)
        scene->sampler->add(&scene->source, &inverse, spans, count, &tile->queues);
    else
        for (int i = 0; i < count && job_poll(tile->job) == REFIT_OK; i++)
            scene->sampler->add(&scene->source, &inverse, &spans[i], 1, &tile->queues);
}

void warp_render_tile(Worker *worker, const void *context, RefitRect rect)
{
    const WarpScene *scene = context;
    WarpTile tile = {.scene = scene, .job = worker->job};
    /* A fold has facets of both faces, and its outline changes the pixels next to it. */
    warp_index_search(scene->index, rect_grow(rect, 1), note_face, &tile);
    if (!(tile.shows_front && tile.shows_back)) {
        warp_index_search(scene->index, rect, draw, &tile);
        scene->sampler->finish(&scene->source, &tile.queues);
    }
    /* A map that winds twice around lies on itself without a fold. */
    if (tile.drawn != rect_area(rect))
        warp_render_folds(worker, scene, rect);
}
