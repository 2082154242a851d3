#include "filters/warp/folds.h"

#include <string.h>

#include "filters/warp/sheets.h"

enum {
    /* A tile has a border of one pixel, to tell where a fold ends. */
    STRIDE = WARP_TILE_WIDTH + 2,
    CELLS = STRIDE * (WARP_TILE_HEIGHT + 2),
    REMEMBERED = 512,
    NO_FACET = -1,
    SUBPIXELS = 8,
    MAX_DEPTH = REFIT_MAX_CHANNELS + 1,
};

/* Subpixel i lies in row i and in this column, as queens that do not attack each other. */
static const int SUBPIXEL_COLUMN[SUBPIXELS] = {3, 6, 0, 7, 4, 1, 5, 2};

typedef struct {
    const WarpScene *scene;
    RefitRect rect; /* with the border */
    WarpQueues queues;
    float lower[WARP_TILE_WIDTH * MAX_DEPTH];
    int top[CELLS];
    bool folded[CELLS];
    int remembered[REMEMBERED];
    WarpInverse inverses[REMEMBERED];
    WarpSheets sheets[CELLS]; /* where it is folded */
} WarpFolds;

static int cell_of(const WarpFolds *tile, int x, int y)
{
    return (y - tile->rect.y) * STRIDE + (x - tile->rect.x);
}

static WarpPoint centre_of(int x, int y)
{
    return (WarpPoint){x + 0.5, y + 0.5};
}

/* Lasts until the next call. */
static const WarpInverse *inverse_of(WarpFolds *tile, int facet)
{
    const unsigned slot = (unsigned)facet % REMEMBERED;
    if (tile->remembered[slot] != facet) {
        tile->remembered[slot] = facet;
        tile->inverses[slot] =
            warp_inverse_of(&tile->scene->mesh->facets[facet], tile->scene->source.draft);
    }
    return &tile->inverses[slot];
}

static void add_sheet(WarpFolds *tile, WarpSheets *sheets, int facet, WarpPoint point)
{
    warp_sheets_add(sheets, facet, inverse_of(tile, facet), point, tile->scene->source.image);
}

static void draw_over(WarpFolds *tile, int facet, int x, int y)
{
    const int cell = cell_of(tile, x, y);
    WarpSheets *sheets = &tile->sheets[cell];
    if (!tile->folded[cell]) {
        tile->folded[cell] = true;
        sheets->count = 0;
        add_sheet(tile, sheets, tile->top[cell], centre_of(x, y));
    }
    add_sheet(tile, sheets, facet, centre_of(x, y));
    tile->top[cell] = sheets->facet[0];
}

static void draw(void *context, int facet, RefitRect part)
{
    WarpFolds *tile = context;
    const WarpOutline outline = warp_outline_of(&tile->scene->mesh->facets[facet]);
    for (int y = part.y; y < part.y + part.height; y++) {
        int first;
        const int count = warp_outline_pixels(&outline, part, y, &first);
        int *top = &tile->top[cell_of(tile, first, y)];
        for (int i = 0; i < count; i++)
            if (top[i] == NO_FACET)
                top[i] = facet;
            else
                draw_over(tile, facet, first + i, y);
    }
}

static void add_span(WarpFolds *tile, int facet, WarpSpan span)
{
    const WarpScene *scene = tile->scene;
    scene->sampler->add(&scene->source, inverse_of(tile, facet), &span, 1, &tile->queues);
}

static void sample_point(WarpFolds *tile, int facet, WarpPoint point, float *pixel)
{
    add_span(tile, facet, (WarpSpan){point, 1, pixel});
    tile->scene->sampler->finish(&tile->scene->source, &tile->queues);
}

static bool shows_lower(const RefitBuffer *output, const float *pixel)
{
    return output->alpha && pixel[output->channels] < 1 && !warp_is_void(output, pixel);
}

/* A lower sheet adds the opacity that it has beyond those above it. So a figure passes over
 * another with no halo of its empty surroundings, and even translucency stays even. */
static void blend(const RefitBuffer *output, const float *lower, float *pixel)
{
    const float above = pixel[output->channels], opacity = lower[output->channels];
    if (opacity <= above || (above > 0 && warp_is_void(output, lower)))
        return;
    for (int c = 0; c < output->channels; c++)
        pixel[c] = above > 0 ? lower[c] + above / opacity * (pixel[c] - lower[c]) : lower[c];
    pixel[output->channels] = opacity;
}

/* Whether the top sheet changes on the way to the next pixel. */
static bool breaks_off(WarpFolds *tile, int x, int y, int dx, int dy)
{
    const int cells[] = {cell_of(tile, x, y), cell_of(tile, x + dx, y + dy)};
    if (!(tile->folded[cells[0]] || tile->folded[cells[1]]) ||
        tile->top[cells[0]] == tile->top[cells[1]])
        return false;
    WarpPoint from[2];
    double step = INFINITY;
    for (int i = 0; i < 2; i++) {
        if (tile->top[cells[i]] == NO_FACET)
            return true;
        const WarpInverse *inverse = inverse_of(tile, tile->top[cells[i]]);
        from[i] = warp_inverse_at(inverse, centre_of(x + i * dx, y + i * dy));
        step = double_min(
            step, warp_squared_distance(dx ? inverse->by_x : inverse->by_y, (WarpPoint){0, 0}));
    }
    /* Twice as far as either facet would go, and more than a pixel. */
    return warp_squared_distance(from[0], from[1]) > 4 * step + 1;
}

typedef struct {
    WarpFolds *tile;
    WarpPoint point[SUBPIXELS];
    WarpSheets sheets[SUBPIXELS];
} WarpSubpixels;

static void draw_subpixels(void *context, int facet, RefitRect part)
{
    (void)part;
    WarpSubpixels *subpixels = context;
    const WarpOutline outline = warp_outline_of(&subpixels->tile->scene->mesh->facets[facet]);
    for (int i = 0; i < SUBPIXELS; i++)
        if (warp_outline_holds(&outline, subpixels->point[i]))
            add_sheet(subpixels->tile, &subpixels->sheets[i], facet, subpixels->point[i]);
}

/* The outline of a fold is no edge of the image's own, so no filter has smoothed it yet. */
static void smooth_outline(WarpFolds *tile, int x, int y, float *pixel)
{
    const WarpScene *scene = tile->scene;
    const RefitBuffer *output = scene->output;
    WarpSubpixels subpixels = {.tile = tile};
    for (int i = 0; i < SUBPIXELS; i++)
        subpixels.point[i] =
            (WarpPoint){x + (SUBPIXEL_COLUMN[i] + 0.5) / SUBPIXELS, y + (i + 0.5) / SUBPIXELS};
    warp_index_search(scene->index, (RefitRect){x, y, 1, 1}, draw_subpixels, &subpixels);

    double colour[REFIT_MAX_CHANNELS] = {0}, opacity = 0;
    int counted = 0;
    for (int i = 0; i < SUBPIXELS; i++) {
        const WarpSheets *sheets = &subpixels.sheets[i];
        if (sheets->count == 0)
            continue;
        float value[MAX_DEPTH];
        sample_point(tile, sheets->facet[0], subpixels.point[i], value);
        for (int level = 1; level < sheets->count && shows_lower(output, value); level++) {
            float lower[MAX_DEPTH];
            sample_point(tile, sheets->facet[level], subpixels.point[i], lower);
            blend(output, lower, value);
        }
        if (warp_is_void(output, value))
            continue;
        const double alpha = output->alpha ? value[output->channels] : 1;
        for (int c = 0; c < output->channels; c++)
            colour[c] += alpha * value[c];
        opacity += alpha;
        counted++;
    }
    for (int c = 0; c < output->channels && opacity > 0; c++)
        pixel[c] = (float)(colour[c] / opacity);
    if (output->alpha && counted > 0)
        pixel[output->channels] = (float)(opacity / counted);
}

/* Leaves the pixels without a facet alone. */
static void sample_row(WarpFolds *tile, RefitRect row, const int *facets, float *pixels)
{
    const WarpScene *scene = tile->scene;
    for (int first = 0, end = 0; first < row.width; first = end) {
        while (end < row.width && facets[end] == facets[first])
            end++;
        if (facets[first] != NO_FACET)
            add_span(tile, facets[first],
                     (WarpSpan){centre_of(row.x + first, row.y), end - first,
                                pixels + first * buffer_depth(scene->output)});
    }
    scene->sampler->finish(&scene->source, &tile->queues);
}

/* False if no sheet at this level shows. */
static bool blend_level(WarpFolds *tile, RefitRect row, int level, float *pixels)
{
    const RefitBuffer *output = tile->scene->output;
    const int depth = buffer_depth(output), cell = cell_of(tile, row.x, row.y);
    int facets[WARP_TILE_WIDTH];
    bool any = false;
    for (int i = 0; i < row.width; i++) {
        const WarpSheets *sheets = &tile->sheets[cell + i];
        const bool shows = tile->folded[cell + i] && level < sheets->count &&
                           shows_lower(output, pixels + i * depth);
        facets[i] = shows ? sheets->facet[level] : NO_FACET;
        any |= shows;
    }
    if (!any)
        return false;
    sample_row(tile, row, facets, tile->lower);
    for (int i = 0; i < row.width; i++)
        if (facets[i] != NO_FACET)
            blend(output, tile->lower + i * depth, pixels + i * depth);
    return true;
}

static void render_row(WarpFolds *tile, RefitRect row)
{
    const RefitBuffer *output = tile->scene->output;
    float *pixels = buffer_at(output, row.x, row.y);
    memset(pixels, 0, (size_t)row.width * buffer_depth(output) * sizeof *pixels);
    sample_row(tile, row, &tile->top[cell_of(tile, row.x, row.y)], pixels);
    for (int level = 1; blend_level(tile, row, level, pixels);)
        level++;
    for (int x = row.x, y = row.y; x < row.x + row.width && !tile->scene->source.draft; x++)
        if ((breaks_off(tile, x, y, -1, 0) || breaks_off(tile, x, y, 1, 0) ||
             breaks_off(tile, x, y, 0, -1) || breaks_off(tile, x, y, 0, 1)) &&
            !warp_is_void(output, buffer_at(output, x, y)))
            smooth_outline(tile, x, y, buffer_at(output, x, y));
}

void warp_render_folds(Worker *worker, const WarpScene *scene, RefitRect rect)
{
    WarpFolds *tile = worker_scratch(worker, 1, sizeof *tile);
    if (!tile)
        return;
    tile->scene = scene;
    tile->queues.plain.count = tile->queues.wide.count = 0;
    tile->rect = rect_grow(rect, 1);
    memset(tile->top, NO_FACET, sizeof tile->top);
    memset(tile->remembered, NO_FACET, sizeof tile->remembered);
    memset(tile->folded, false, sizeof tile->folded);
    warp_index_search(tile->scene->index, tile->rect, draw, tile);
    for (int y = rect.y; y < rect.y + rect.height && job_poll(worker->job) == REFIT_OK; y++)
        render_row(tile, (RefitRect){rect.x, y, rect.width, 1});
}
