#include "filters/denoise/first/blotches.h"

#include <string.h>

#include "base/buffer.h"

typedef struct {
    float value[REFIT_MAX_CHANNELS];
    float filled;   /* mean confidence */
    float variance; /* the factor on the plan's */
} BlotchCell;

typedef struct {
    const DenoisePlan *plan;
    RefitRect rect; /* in cells */
} BlotchGrid;

static BlotchCell average_cell(const DenoisePlan *plan, const RefitBuffer *input, int x, int y)
{
    const RefitRect rect = rect_intersect(
        (RefitRect){x * BLOTCH_CELL, y * BLOTCH_CELL, BLOTCH_CELL, BLOTCH_CELL}, input->rect);
    float sum[REFIT_MAX_CHANNELS] = {0}, total = 0, brightness = 0;
    for (int j = rect.y; j < rect.y + rect.height; j++)
        for (int i = rect.x; i < rect.x + rect.width; i++) {
            const float *pixel = buffer_at(input, i, j);
            const float weight = pixel_confidence(pixel, input->channels, input->alpha);
            for (int c = 0; c < input->channels && weight > 0; c++)
                sum[c] += weight * pixel[c];
            total += weight;
        }
    BlotchCell cell = {.filled = total / (BLOTCH_CELL * BLOTCH_CELL)};
    if (total == 0)
        return cell;
    for (int k = 0; k < plan->channels; k++) {
        for (int c = 0; c < plan->channels; c++)
            cell.value[k] += sum[c] / total * plan->channel[k].from_pixel[c];
        cell.value[k] = fminf(fmaxf(cell.value[k], -FIELD_LARGEST), FIELD_LARGEST);
        brightness += sum[k] / total;
    }
    const float factor = noise_factor(&plan->noise, brightness / (float)plan->channels);
    cell.variance = factor * factor;
    return cell;
}

/* Moves a cell towards the middle of each pair of opposite neighbours, which keeps ramps, as far
 * as noise explains the difference. `tolerance` is the inverse square of what it explains. */
static BlotchCell smooth_cell(int channels, const BlotchCell *cell, const ptrdiff_t *steps,
                              const float *tolerance)
{
    float total = 0.3f, change[REFIT_MAX_CHANNELS] = {0};
    for (int d = 0; d < 4 && cell->filled > 0; d++) {
        const BlotchCell *a = cell - steps[d], *b = cell + steps[d];
        float difference[REFIT_MAX_CHANNELS], square = 0;
        for (int k = 0; k < channels; k++) {
            difference[k] = (a->value[k] + b->value[k]) / 2 - cell->value[k];
            square += difference[k] * difference[k] * tolerance[k];
        }
        const float alike = fmaxf(1 - square / cell->variance, 0);
        const float weight = alike * alike * fminf(a->filled, b->filled) * (d < 2 ? 1 : 0.5f);
        total += weight;
        for (int k = 1; k < channels; k++)
            change[k] += weight * difference[k];
    }
    BlotchCell smooth = *cell;
    for (int k = 1; k < channels; k++)
        smooth.value[k] += change[k] / total;
    return smooth;
}

static void smooth(const BlotchGrid *grid, int round, const BlotchCell *from, BlotchCell *to)
{
    const DenoisePlan *plan = grid->plan;
    const int step = 1 << round, inset = 2 * step - 1, width = grid->rect.width;
    const ptrdiff_t steps[4] = {step, step * width, step * (width - 1), step * (width + 1)};
    float tolerance[REFIT_MAX_CHANNELS];
    for (int k = 0; k < plan->channels; k++) {
        /* Each round leaves less noise in a cell. Luma only marks edges, and is not smoothed. */
        const float *by_scale = plan->first.channel[k].by_scale;
        const float reach =
            k ? 3.0f * by_scale[round ? 4 : 3] / BLOTCH_CELL * powf(0.7f, round) : 5.0f;
        tolerance[k] = 1 / (reach * reach + 1e-12f);
    }
    for (int y = inset; y < grid->rect.height - inset; y++)
        for (int x = inset; x < width - inset; x++)
            to[y * width + x] = smooth_cell(plan->channels, from + y * width + x, steps, tolerance);
}

/* The cell whose centre is the last at or before a pixel, and the pixel's way to the next. */
static int cell_before(int pixel, float *way)
{
    const int cell = floor_divide(pixel - BLOTCH_CELL / 2, BLOTCH_CELL);
    *way = ((float)(pixel - cell * BLOTCH_CELL) - (BLOTCH_CELL - 1) / 2.0f) / BLOTCH_CELL;
    return cell;
}

static void add_change(const DenoiseField *field, const BlotchGrid *grid, const BlotchCell *change,
                       RefitRect tile)
{
    for (int y = tile.y; y < tile.y + tile.height; y++) {
        float down, across;
        const BlotchCell *row = change + (cell_before(y, &down) - grid->rect.y) * grid->rect.width;
        for (int x = tile.x; x < tile.x + tile.width; x++) {
            const BlotchCell *a = row + (cell_before(x, &across) - grid->rect.x),
                             *b = a + grid->rect.width;
            for (int k = 1; k < field->plan->channels; k++) {
                const float left = a->value[k] + down * (b->value[k] - a->value[k]);
                const float right = a[1].value[k] + down * (b[1].value[k] - a[1].value[k]);
                field->noisy.value[k][planes_index(&field->noisy, x, y)] +=
                    left + across * (right - left);
            }
        }
    }
}

void first_remove_blotches(Worker *worker, const DenoiseField *field, const RefitBuffer *image,
                           RefitRect tile)
{
    float way;
    const int left = cell_before(tile.x, &way), top = cell_before(tile.y, &way);
    const RefitRect cells = {left, top, cell_before(tile.x + tile.width - 1, &way) + 2 - left,
                             cell_before(tile.y + tile.height - 1, &way) + 2 - top};
    const BlotchGrid grid = {field->plan, rect_grow(cells, BLOTCH_CELLS_READ)};
    const size_t area = rect_area(grid.rect);
    BlotchCell *means = worker_scratch(worker, 3 * area, sizeof(BlotchCell));
    if (!means)
        return;
    for (int y = 0; y < grid.rect.height; y++)
        for (int x = 0; x < grid.rect.width; x++)
            means[y * grid.rect.width + x] =
                average_cell(field->plan, image, grid.rect.x + x, grid.rect.y + y);

    const BlotchCell *last = means;
    for (int round = 0; round < BLOTCH_ROUNDS; round++) {
        BlotchCell *next = means + (1 + round % 2) * area;
        smooth(&grid, round, last, next);
        last = next;
    }
    for (int y = BLOTCH_CELLS_READ; y < BLOTCH_CELLS_READ + cells.height; y++)
        for (int x = BLOTCH_CELLS_READ; x < BLOTCH_CELLS_READ + cells.width; x++)
            for (int k = 1, i = y * grid.rect.width + x; k < field->plan->channels; k++)
                means[i].value[k] = last[i].value[k] - means[i].value[k];
    add_change(field, &grid, means, tile);
}
