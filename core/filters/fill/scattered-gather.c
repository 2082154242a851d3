#include <string.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "filters/fill/scattered.h"
#include "image/dilate.h"

/* Knots are all alike, so a pixel that is mostly transparent is none, unless there is no other. */
#define LEAST_CONFIDENCE 0.5f

typedef struct {
    const FillProblem *problem;
    int band;
    bool everywhere;
    float least; /* confidence of a knot */
    size_t most, room;
    PointKnots *knots;
    RefitBuffer piece;
    uint8_t *near; /* for each pixel of the piece, whether one within the band is missing */
} KnotGathering;

/* Returns false if no pixel is marked. */
static bool mark_near(const KnotGathering *gathering)
{
    const RefitBuffer *piece = &gathering->piece;
    const int width = piece->rect.width, height = piece->rect.height, depth = buffer_depth(piece);
    uint8_t *near = gathering->near, any = 0;
    for (int i = 0; i < width * height; i++)
        any |= near[i] = gathering->everywhere | (piece->pixels[i * depth + depth - 1] < 1);
    if (any)
        dilate_square(near, width, height, gathering->band);
    return any;
}

static RefitStatus gather_tile(Job *job, KnotGathering *gathering, RefitRect tile)
{
    const RefitSource *source = &gathering->problem->knots;
    RefitBuffer *piece = &gathering->piece;
    PointKnots *knots = gathering->knots;
    piece->rect = rect_intersect(rect_grow(tile, gathering->band), source->rect);
    piece->stride = (ptrdiff_t)piece->rect.width * buffer_depth(piece);
    TRY(source_read(job, source, piece));
    if (!mark_near(gathering))
        return REFIT_OK;
    if (knots->count + rect_area(tile) > gathering->room) {
        gathering->room = 2 * knots->count + rect_area(tile);
        TRY(knots_reserve(job, knots, gathering->room));
    }
    for (int y = tile.y; y < tile.y + tile.height; y++)
        for (int x = tile.x; x < tile.x + tile.width; x++) {
            const float *pixel = buffer_at(piece, x, y), confidence = pixel[piece->channels];
            if (confidence <= 0 || confidence < gathering->least ||
                !gathering->near[(y - piece->rect.y) * piece->rect.width + x - piece->rect.x])
                continue;
            PointValues values = {0};
            for (int c = 0; c < piece->channels; c++)
                values.v[c] = pixel[c];
            knots->points[knots->count] = (Point){{x, y}};
            knots->values[knots->count++] = values;
        }
    return REFIT_OK;
}

static RefitStatus gather_tiles(Job *job, KnotGathering *gathering)
{
    const FillSurvey *survey = gathering->problem->survey;
    RefitRect tile;
    for (size_t cursor = 0; gathering->knots->count <= gathering->most &&
                            fill_survey_next_piece(survey, &cursor, &tile);) {
        job->fraction = (double)(tile.y - survey->rect.y) / survey->rect.height;
        TRY(gather_tile(job, gathering, tile));
    }
    return REFIT_OK;
}

RefitStatus scattered_gather(Job *job, const FillProblem *problem, int band, size_t most,
                             PointKnots *knots)
{
    const RefitSource *source = &problem->knots;
    *knots = (PointKnots){.dimensions = 2, .channels = source->channels};
    KnotGathering gathering = {.problem = problem,
                               .band = band,
                               .everywhere = problem->options->noise > 0,
                               .least = LEAST_CONFIDENCE,
                               .most = most,
                               .knots = knots};
    const RefitRect largest =
        rect_grow((RefitRect){0, 0, FILL_SURVEY_PIECE_WIDTH, FILL_SURVEY_CELL}, band);
    TRY(buffer_new(job, largest, source->channels, true, &gathering.piece));
    gathering.near = memory_new(rect_area(largest), 1);
    RefitStatus status = gathering.near ? gather_tiles(job, &gathering) : job_out_of_memory(job);
    if (status == REFIT_OK && knots->count == 0) {
        gathering.least = 0;
        gathering.everywhere = true;
        status = gather_tiles(job, &gathering);
    }
    memory_free(gathering.piece.pixels);
    memory_free(gathering.near);
    return status;
}
