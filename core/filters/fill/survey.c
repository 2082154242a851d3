#include "filters/fill/survey.h"

#include <string.h>

#include "base/memory.h"
#include "filters/fill/knots.h"

/* Edges are carried across about a dozen pixels. */
#define WIDE_HOLE 16

static const FillRange empty_range = {INFINITY, -INFINITY};

static RefitRect cell_rect(const FillSurvey *survey, int column, int row, int columns, int rows)
{
    return rect_intersect((RefitRect){survey->rect.x + column * FILL_SURVEY_CELL,
                                      survey->rect.y + row * FILL_SURVEY_CELL,
                                      columns * FILL_SURVEY_CELL, rows * FILL_SURVEY_CELL},
                          survey->rect);
}

static size_t cell_count(const FillSurvey *survey)
{
    return (size_t)survey->columns * survey->rows;
}

static uint8_t *cell_at(const FillSurvey *survey, int x, int y)
{
    return survey->cells + (size_t)((y - survey->rect.y) / FILL_SURVEY_CELL) * survey->columns +
           (x - survey->rect.x) / FILL_SURVEY_CELL;
}

RefitRect fill_survey_bounds(const FillSurvey *survey, RefitRect within, int flag)
{
    within = rect_intersect(within, survey->rect);
    if (rect_area(within) == 0)
        return (RefitRect){0};
    const int x = within.x - survey->rect.x, y = within.y - survey->rect.y;
    int left = survey->columns, top = survey->rows, right = -1, bottom = -1;
    for (int row = y / FILL_SURVEY_CELL; row * FILL_SURVEY_CELL < y + within.height; row++)
        for (int column = x / FILL_SURVEY_CELL; column * FILL_SURVEY_CELL < x + within.width;
             column++)
            if (survey->cells[(size_t)row * survey->columns + column] & flag) {
                left = int_min(left, column);
                right = int_max(right, column);
                top = int_min(top, row);
                bottom = row;
            }
    if (right < 0)
        return (RefitRect){0};
    return rect_intersect(cell_rect(survey, left, top, right + 1 - left, bottom + 1 - top), within);
}

bool fill_survey_next_piece(const FillSurvey *survey, size_t *cursor, RefitRect *piece)
{
    while (*cursor < cell_count(survey) && !(survey->cells[*cursor] & FILL_CELL_NEAR))
        ++*cursor;
    if (*cursor == cell_count(survey))
        return false;
    const int column = *cursor % survey->columns, row = *cursor / survey->columns;
    const int most = int_min(FILL_SURVEY_PIECE_WIDTH / FILL_SURVEY_CELL, survey->columns - column);
    int count = 0;
    for (; count < most && survey->cells[*cursor] & FILL_CELL_NEAR; ++*cursor)
        count++;
    *piece = cell_rect(survey, column, row, count, 1);
    return true;
}

static void mark_near(const FillSurvey *survey)
{
    const int radius = FILL_SURVEY_CONTEXT / FILL_SURVEY_CELL;
    const RefitRect all = {0, 0, survey->columns, survey->rows};
    for (size_t i = 0; i < cell_count(survey); i++)
        survey->cells[i] &= ~FILL_CELL_NEAR;
    for (size_t i = 0; i < cell_count(survey); i++) {
        if (!(survey->cells[i] & FILL_CELL_CHANGES))
            continue;
        const RefitRect cell = {i % survey->columns, i / survey->columns, 1, 1};
        const RefitRect near = rect_intersect(rect_grow(cell, radius), all);
        for (int row = near.y; row < near.y + near.height; row++)
            for (int column = near.x; column < near.x + near.width; column++)
                survey->cells[(size_t)row * survey->columns + column] |= FILL_CELL_NEAR;
    }
}

static bool is_all_missing(const RefitBuffer *piece, RefitRect square)
{
    const int depth = buffer_depth(piece);
    for (int y = square.y; y < square.y + square.height; y++)
        for (int x = square.x; x < square.x + square.width; x++) {
            const float last = buffer_at(piece, x, y)[depth - 1];
            if (piece->alpha ? last > 0 : !fill_is_selected(last))
                return false;
        }
    return true;
}

static bool has_wide_hole(const RefitBuffer *piece)
{
    const RefitRect rect = piece->rect;
    for (int y = rect.y; y + WIDE_HOLE <= rect.y + rect.height; y += WIDE_HOLE / 4)
        for (int x = rect.x; x + WIDE_HOLE <= rect.x + rect.width; x += WIDE_HOLE / 4)
            if (is_all_missing(piece, (RefitRect){x, y, WIDE_HOLE, WIDE_HOLE}))
                return true;
    return false;
}

/* Counts the missing pixels of `piece`, from the selection or else from the knots' confidence. */
static void mark_missing(FillSurvey *survey, const RefitBuffer *piece)
{
    const RefitRect rect = piece->rect;
    const int depth = buffer_depth(piece);
    survey->wide_hole = survey->wide_hole || has_wide_hole(piece);
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x += FILL_SURVEY_CELL) {
            const float *last = buffer_at(piece, x, y) + depth - 1;
            const int count = int_min(FILL_SURVEY_CELL, rect.x + rect.width - x);
            int missing = 0;
            if (piece->alpha)
                for (int i = 0; i < count; i++)
                    missing += last[i * depth] < 1;
            else
                for (int i = 0; i < count; i++)
                    missing += fill_is_selected(last[i]);
            survey->missing += missing;
            *cell_at(survey, x, y) |= missing ? FILL_CELL_CHANGES : 0;
        }
}

/* Free of jumps, as knots may come at random. */
static void widen(FillRange *range, const RefitBuffer *knots)
{
    const int channels = knots->channels;
    static const float shut_out[2] = {INFINITY, 0};
    const float *pixel = knots->pixels;
    float low = range->low, high = range->high;
    for (size_t i = rect_area(knots->rect); i > 0; i--, pixel += channels + 1) {
        float least = pixel[0], most = pixel[0];
        for (int c = 1; c < channels; c++) {
            least = pixel[c] < least ? pixel[c] : least;
            most = pixel[c] > most ? pixel[c] : most;
        }
        least += shut_out[pixel[channels] > 0];
        most -= shut_out[pixel[channels] > 0];
        low = least < low ? least : low;
        high = most > high ? most : high;
    }
    *range = (FillRange){low, high};
}

static RefitStatus find_selected(Job *job, const RefitSource *selection, float *memory,
                                 FillSurvey *survey)
{
    RefitRect rect;
    for (size_t cursor = 0; fill_survey_next_piece(survey, &cursor, &rect);) {
        job->fraction = 0.5 * cursor / cell_count(survey);
        if (rect_area(rect_intersect(rect, selection->rect)) == 0)
            continue;
        const RefitBuffer piece = {memory, 0, rect, 1, false};
        TRY(fill_selection_read(job, selection, &piece));
        mark_missing(survey, &piece);
    }
    return REFIT_OK;
}

/* Free of jumps, as it goes over all of the image. */
static bool has_huge_number(const RefitBuffer *image)
{
    const RefitRect rect = image->rect;
    int found = 0;
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        const float *values = buffer_at(image, rect.x, y);
        for (int i = 0; i < rect.width * buffer_depth(image); i++)
            found |= (fabsf(values[i]) > LARGEST_SAMPLE) & (fabsf(values[i]) < INFINITY);
    }
    return found;
}

/* A number that is too large to be a knot is not missing either. */
static void count_as_known(const RefitBuffer *image, const RefitBuffer *knots)
{
    const RefitRect rect = knots->rect;
    const int channels = image->channels;
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        const float *pixel = buffer_at(image, rect.x, y);
        float *confidence = buffer_at(knots, rect.x, y) + channels;
        for (int x = 0; x < rect.width;
             x++, pixel += buffer_depth(image), confidence += channels + 1)
            if (*confidence == 0 && pixel_presence(pixel, channels, image->alpha) > 0)
                *confidence = 1;
    }
}

/* Reads the near cells. Without a selection, that also tells what is missing. */
static RefitStatus measure_knots(FillKnotReader *reader, float *memory, FillSurvey *survey)
{
    const int channels = reader->image->channels;
    const double done = reader->job->fraction;
    RefitRect rect;
    for (size_t cursor = 0; fill_survey_next_piece(survey, &cursor, &rect);) {
        reader->job->fraction = done + (1 - done) * cursor / cell_count(survey);
        FillPixels pixels;
        TRY(fill_knots_read_pixels(reader, rect, &pixels));
        const RefitBuffer colour = {memory, 0, rect, channels, true};
        fill_knots_make(FILL_KNOTS_OF_COLOUR, &pixels, &colour);
        widen(&survey->colour, &colour);
        if (!reader->selection) {
            if (has_huge_number(&pixels.image)) {
                survey->huge_numbers = true;
                count_as_known(&pixels.image, &colour);
            }
            mark_missing(survey, &colour);
        } else if (reader->image->alpha) {
            const RefitBuffer alpha = {memory, 0, rect, 1, true};
            fill_knots_make(FILL_KNOTS_OF_ALPHA, &pixels, &alpha);
            widen(&survey->alpha, &alpha);
        }
    }
    return REFIT_OK;
}

static RefitStatus cover(Job *job, RefitRect rect, FillSurvey *survey)
{
    fill_survey_free(survey);
    *survey = (FillSurvey){rect, round_up(rect.width, FILL_SURVEY_CELL) / FILL_SURVEY_CELL,
                           round_up(rect.height, FILL_SURVEY_CELL) / FILL_SURVEY_CELL,
                           .colour = empty_range, .alpha = empty_range};
    survey->cells = memory_new(cell_count(survey) + 1, 1);
    if (!survey->cells)
        return job_out_of_memory(job);
    memset(survey->cells, FILL_CELL_NEAR, cell_count(survey));
    return REFIT_OK;
}

static RefitStatus survey_transparency(FillKnotReader *reader, bool smooth_known, float *memory,
                                       FillSurvey *survey)
{
    TRY(cover(reader->job, reader->image->rect, survey));
    TRY(measure_knots(reader, memory, survey));
    if (smooth_known && survey->missing > 0)
        memset(survey->cells, FILL_CELL_CHANGES | FILL_CELL_NEAR, cell_count(survey));
    else
        mark_near(survey);
    return REFIT_OK;
}

static RefitStatus survey_selection(FillKnotReader *reader, float *memory, FillSurvey *survey)
{
    Job *job = reader->job;
    const RefitRect image = reader->image->rect;
    const RefitRect around = rect_grow(reader->selection->rect, FILL_SURVEY_CONTEXT);
    TRY(cover(job, rect_intersect(around, image), survey));
    TRY(find_selected(job, reader->selection, memory, survey));
    mark_near(survey);
    TRY(measure_knots(reader, memory, survey));
    if (survey->missing == 0 || !fill_range_is_empty(survey->colour))
        return REFIT_OK;

    /* Nothing is known nearby, so all of the image counts as near. */
    TRY(cover(job, image, survey));
    TRY(find_selected(job, reader->selection, memory, survey));
    return measure_knots(reader, memory, survey);
}

RefitStatus fill_survey_make(Job *job, const RefitSource *image, const RefitSource *selection,
                             bool smooth_known, FillSurvey *survey)
{
    *survey = (FillSurvey){0};
    float *memory = memory_new(FILL_SURVEY_PIECE_WIDTH * FILL_SURVEY_CELL,
                               (image->channels + 1) * sizeof(float));
    if (!memory)
        return job_out_of_memory(job);
    FillKnotReader reader = {.job = job, .image = image, .selection = selection};
    const RefitStatus status = selection
                                   ? survey_selection(&reader, memory, survey)
                                   : survey_transparency(&reader, smooth_known, memory, survey);
    fill_knots_reader_free(&reader);
    memory_free(memory);
    return status;
}

void fill_survey_free(FillSurvey *survey)
{
    memory_free(survey->cells);
    survey->cells = NULL;
}
