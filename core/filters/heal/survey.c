/* Reads which pixels are missing, and which may be taken. */
#include <string.h>

#include "base/arena.h"
#include "filters/heal/problem.h"
#include "image/dilate.h"

/* Whole tiles, and large beside the margin that growing needs. */
#define PIECE_WIDTH 1024
#define PIECE_HEIGHT 256

typedef struct {
    const HealProblem *problem;
    const RefitSource *from; /* the selection or the source; NULL is all of the image */
    bool of_missing;
    int grow;
    float *pixels, *coverage, *widened, *grown;
} HealSurveyor;

static RefitRect from_corner(const HealProblem *problem, RefitRect rect)
{
    rect.x -= problem->image->rect.x;
    rect.y -= problem->image->rect.y;
    return rect;
}

RefitStatus heal_read(Job *job, const HealProblem *problem, const RefitSource *from,
                      const RefitBuffer *piece)
{
    const RefitRect there = rect_intersect(from_corner(problem, from->rect), problem->bounds);
    const RefitRect inside = rect_intersect(piece->rect, there);
    if (rect_area(inside) < rect_area(piece->rect))
        memset(piece->pixels, 0, rect_area(piece->rect) * buffer_depth(piece) * sizeof(float));
    if (rect_area(inside) == 0)
        return REFIT_OK;
    RefitBuffer part = buffer_crop(piece, inside);
    part.rect.x += problem->image->rect.x;
    part.rect.y += problem->image->rect.y;
    return source_read(job, from, &part);
}

static bool has_any(const float *coverage, size_t count)
{
    int found = 0;
    for (size_t i = 0; i < count; i++)
        found |= coverage[i] > 0;
    return found;
}

/* Sets surveyor->coverage over `rect`. */
static RefitStatus read_coverage(Job *job, const HealSurveyor *surveyor, RefitRect rect)
{
    const HealProblem *problem = surveyor->problem;
    float *coverage = surveyor->coverage;
    const size_t count = rect_area(rect);
    if (surveyor->from)
        TRY(heal_read(job, problem, surveyor->from, &(RefitBuffer){coverage, 0, rect, 1, false}));
    if (!surveyor->of_missing) {
        for (size_t i = 0; i < count; i++)
            coverage[i] = coverage[i] >= 0.5f;
        return REFIT_OK;
    }
    for (size_t i = 0; i < count; i++)
        coverage[i] = surveyor->from ? alpha_confidence(coverage[i]) : 1;
    if (heal_selection_is_missing(problem) || !has_any(coverage, count))
        return REFIT_OK;

    const RefitSource *image = problem->image;
    const RefitBuffer piece = {surveyor->pixels, 0, rect, image->channels, image->alpha};
    TRY(heal_read(job, problem, image, &piece));
    const float *pixel = piece.pixels;
    for (size_t i = 0; i < count; i++, pixel += buffer_depth(&piece))
        coverage[i] = pixel_presence(pixel, image->channels, image->alpha) < 1 ? coverage[i] : 0;
    return REFIT_OK;
}

static RefitStatus survey_piece(Job *job, const HealSurveyor *surveyor, RefitRect rect,
                                HealMask *mask)
{
    const RefitRect known =
        rect_intersect(rect_grow(rect, surveyor->grow), surveyor->problem->bounds);
    TRY(read_coverage(job, surveyor, known));
    if (!has_any(surveyor->coverage, rect_area(known)))
        return REFIT_OK;
    const RefitBuffer coverage = {surveyor->grow ? surveyor->grown : surveyor->coverage, 0, rect, 1,
                                  false};
    if (surveyor->grow)
        dilate_disc(&(RefitBuffer){surveyor->coverage, 0, known, 1, false}, surveyor->grow,
                    surveyor->widened, &coverage);
    TRY(heal_mask_add(job, mask, &coverage));
    if (surveyor->of_missing && mask->count > REFIT_HEAL_MAX_MISSING)
        return job_fail(job, REFIT_ERROR_TOO_LARGE, "more than %d pixels are missing",
                        REFIT_HEAL_MAX_MISSING);
    return REFIT_OK;
}

static RefitStatus survey(Job *job, HealSurveyor surveyor, HealMask *mask)
{
    const HealProblem *problem = surveyor.problem;
    const RefitSource *from = surveyor.from ? surveyor.from : problem->image;
    /* With a tile to spare, so that the plan sees what is known around every hole. */
    RefitRect rect =
        rect_intersect(rect_grow(from_corner(problem, from->rect), surveyor.grow + 2 * HEAL_TILE),
                       problem->bounds);
    if (rect_area(rect) == 0)
        rect = (RefitRect){0, 0, 1, 1};
    TRY(heal_mask_init(job, rect, surveyor.of_missing && surveyor.from, mask));
    rect = mask->rect;

    const size_t most = (size_t)(int_min(rect.width, PIECE_WIDTH) + 2 * surveyor.grow) *
                        (int_min(rect.height, PIECE_HEIGHT) + 2 * surveyor.grow);
    Arena arena = {.job = job};
    surveyor.coverage = arena_new(
        &arena, most * (3 + (heal_selection_is_missing(problem) ? 0 : REFIT_MAX_CHANNELS + 1)),
        sizeof(float));
    if (!surveyor.coverage)
        return REFIT_ERROR_MEMORY;
    surveyor.widened = surveyor.coverage + most;
    surveyor.grown = surveyor.widened + most;
    surveyor.pixels = surveyor.grown + most;
    RefitStatus status = REFIT_OK;
    for (int y = 0; y < rect.height && status == REFIT_OK; y += PIECE_HEIGHT) {
        job->fraction = (double)y / rect.height;
        for (int x = 0; x < rect.width && status == REFIT_OK; x += PIECE_WIDTH) {
            const RefitRect piece = {rect.x + x, rect.y + y, PIECE_WIDTH, PIECE_HEIGHT};
            status = survey_piece(job, &surveyor, rect_intersect(piece, rect), mask);
        }
    }
    arena_free(&arena);
    return status;
}

RefitStatus heal_survey_missing(Job *job, const HealProblem *problem, HealMask *missing)
{
    return survey(job,
                  (HealSurveyor){problem, problem->selection, true, .grow = problem->options.grow},
                  missing);
}

RefitStatus heal_survey_allowed(Job *job, const HealProblem *problem, HealMask *allowed)
{
    return survey(job, (HealSurveyor){problem, problem->source, false, .grow = 0}, allowed);
}
