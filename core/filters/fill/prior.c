#include "filters/fill/prior.h"

#include "base/memory.h"

#define SMALLEST_SHIFT 3
/* Beyond this the cells grow, so that memory does not. */
#define MOST_CELLS (1 << 19)
/* So many knots in 3 by 3 cells are not loose at all. */
#define CROWD 10.0f

static int cells_across(int pixels, int shift)
{
    return ((pixels - 1) >> shift) + 1;
}

/* At first a cell holds sums, with that of the confidences as its looseness. */
static void add_row(FillPrior *prior, const RefitBuffer *knots, int y, float scale)
{
    static const float shut_out[2] = {INFINITY, 0};
    const int size = 1 << prior->shift, channels = knots->channels;
    const int end = knots->rect.x + knots->rect.width - prior->rect.x, down = y - prior->rect.y;
    const float *pixel = buffer_at(knots, knots->rect.x, y);
    Quad low = prior->low, high = prior->high;
    for (int x = knots->rect.x - prior->rect.x; x < end;) {
        MembraneCell *cell = membrane_at(&prior->grid, x >> prior->shift, down >> prior->shift);
        Quad sum = {0};
        float weight = 0, moment = 0;
        for (const int stop = int_min(end, (x | (size - 1)) + 1); x < stop; x++) {
            const Quad value = quad_of_channels(pixel, channels) * scale;
            const float confidence = pixel[channels];
            sum += value * confidence;
            weight += confidence;
            moment += (x & (size - 1)) * confidence;
            low = quad_min(low, value + shut_out[confidence > 0]);
            high = quad_max(high, value - shut_out[confidence > 0]);
            pixel += channels + 1;
        }
        *cell = (MembraneCell){cell->value + sum, cell->x + moment,
                               cell->y + (down & (size - 1)) * weight, cell->looseness + weight,
                               MEMBRANE_FREE};
    }
    prior->low = low;
    prior->high = high;
}

static void take_means(const FillPrior *prior)
{
    const float size = 1 << prior->shift;
    for (int row = 0; row < prior->grid.rows; row++)
        for (int column = 0; column < prior->grid.columns; column++) {
            MembraneCell *cell = membrane_at(&prior->grid, column, row);
            const float weight = cell->looseness;
            if (weight > 0)
                *cell =
                    (MembraneCell){cell->value / weight, (cell->x / weight + 0.5f) / size - 0.5f,
                                   (cell->y / weight + 0.5f) / size - 0.5f, weight, MEMBRANE_KNOWN};
        }
}

/* Turns the sums of the confidences into looseness. It counts the cells around too, or the one
 * pixel by which a cell reaches over the rim of a hole would pass for a lone knot. */
static RefitStatus judge_looseness(Job *job, const MembraneGrid *grid)
{
    float *knots = memory_new_zeroed((size_t)grid->columns * grid->rows, sizeof *knots);
    if (!knots)
        return job_out_of_memory(job);
    for (int row = 0, i = 0; row < grid->rows; row++)
        for (int column = 0; column < grid->columns; column++, i++)
            for (int j = 0; j < 9 && membrane_at(grid, column, row)->state == MEMBRANE_KNOWN; j++)
                knots[i] += membrane_at(grid, column + j % 3 - 1, row + j / 3 - 1)->looseness;
    for (int row = 0, i = 0; row < grid->rows; row++)
        for (int column = 0; column < grid->columns; column++, i++)
            membrane_at(grid, column, row)->looseness = knots[i] < CROWD ? 1 - knots[i] / CROWD : 0;
    memory_free(knots);
    return REFIT_OK;
}

static RefitStatus gather(Job *job, const FillProblem *problem, float scale, FillPrior *prior)
{
    RefitBuffer piece;
    TRY(buffer_new(job, (RefitRect){0, 0, FILL_SURVEY_PIECE_WIDTH, FILL_SURVEY_CELL},
                   problem->knots.channels, true, &piece));
    piece.stride = 0;
    RefitStatus status = REFIT_OK;
    for (size_t cursor = 0;
         status == REFIT_OK && fill_survey_next_piece(problem->survey, &cursor, &piece.rect);) {
        job->fraction = (double)(piece.rect.y - prior->rect.y) / prior->rect.height;
        status = source_read(job, &problem->knots, &piece);
        for (int y = piece.rect.y; status == REFIT_OK && y < piece.rect.y + piece.rect.height; y++)
            add_row(prior, &piece, y, scale);
    }
    memory_free(piece.pixels);
    return status;
}

RefitStatus fill_prior_make(Job *job, const FillProblem *problem, float scale, FillPrior *prior)
{
    const RefitRect rect = problem->knots.rect;
    int shift = SMALLEST_SHIFT;
    while ((int64_t)cells_across(rect.width, shift) * cells_across(rect.height, shift) > MOST_CELLS)
        shift++;
    *prior = (FillPrior){rect, shift, .low = (Quad){0} + INFINITY, .high = (Quad){0} - INFINITY};
    TRY(membrane_new(job, cells_across(rect.width, shift), cells_across(rect.height, shift),
                     &prior->grid));
    TRY(gather(job, problem, scale, prior));
    take_means(prior);
    TRY(judge_looseness(job, &prior->grid));
    return membrane_solve(job, &prior->grid);
}

/* A cubic B-spline over four cells, from `first` on. */
typedef struct {
    int first;
    float weight[4];
} FillPriorSpline;

static FillPriorSpline spline_at(int pixel, int shift)
{
    const int halves = 2 * pixel + 1 - (1 << shift), period = 2 << shift;
    const int part = halves & (period - 1);
    const float t = (float)part / period, s = 1 - t;
    return (FillPriorSpline){(halves - part) / period - 1,
                             {s * s * s / 6, 2.0f / 3 - t * t * (1 - t / 2),
                              2.0f / 3 - s * s * (1 - s / 2), t * t * t / 6}};
}

/* At most so many pixels of a row are painted at a time. */
#define STRIP 64

static void paint_strip(const FillPrior *prior, const Planes *planes, RefitRect strip)
{
    const MembraneGrid *grid = &prior->grid;
    FillPriorSpline across[STRIP];
    for (int i = 0; i < STRIP; i++)
        across[i] = spline_at(strip.x + i - prior->rect.x, prior->shift);
    const int first = across[0].first, count = across[STRIP - 1].first + 4 - first;
    Quad line[(STRIP >> SMALLEST_SHIFT) + 4] = {0};
    for (int y = strip.y; y < strip.y + strip.height; y++) {
        const FillPriorSpline down = spline_at(y - prior->rect.y, prior->shift);
        const MembraneCell *rows[4];
        for (int j = 0; j < 4; j++)
            rows[j] = membrane_at(grid, 0, int_clamp(down.first + j, 0, grid->rows - 1));
        for (int i = 0; i < count; i++) {
            const int column = int_clamp(first + i, 0, grid->columns - 1);
            Quad sum = {0};
            for (int j = 0; j < 4; j++)
                sum += rows[j][column].value * down.weight[j];
            line[i] = quad_min(quad_max(sum, prior->low), prior->high);
        }
        Quad values[STRIP];
        for (int i = 0; i < strip.width; i++) {
            const Quad *cell = line + (across[i].first - first);
            const float *weight = across[i].weight;
            values[i] = cell[0] * weight[0] + cell[1] * weight[1] + cell[2] * weight[2] +
                        cell[3] * weight[3];
        }
        /* The planes hold 0 where the confidence is 0. */
        const ptrdiff_t at = planes_index(planes, strip.x, y);
        float lost[STRIP];
        for (int i = 0; i < strip.width; i++)
            lost[i] = planes->confidence[at + i] == 0;
        for (int c = 0; c < planes->channels; c++) {
            float *restrict value = planes->value[c] + at;
            for (int i = 0; i < strip.width; i++)
                value[i] += values[i][c] * lost[i];
        }
    }
}

void fill_prior_paint(const FillPrior *prior, const Planes *planes, RefitRect rect)
{
    for (int x = rect.x; x < rect.x + rect.width; x += STRIP)
        paint_strip(prior, planes,
                    rect_intersect((RefitRect){x, rect.y, STRIP, rect.height}, rect));
}
