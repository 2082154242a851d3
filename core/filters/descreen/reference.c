/* The steps of steps.h as their formulas, in double precision. */
#include <stdlib.h>

#include "filters/descreen/steps.h"
#include "image/opponent.h"

/* Pixels count from the sheet's corner. */
static size_t pixel_at(const Sheet *sheet, int x, int y)
{
    return sheet_run(sheet, x % sheet->cell, y) + x / sheet->cell;
}

static RefitRect active_pixels(const Sheet *sheet)
{
    const RefitRect cells = sheet->active;
    const int cell = sheet->cell;
    return (RefitRect){cells.x * cell, cells.y * cell, cells.width * cell, cells.height * cell};
}

static RefitRect task_pixels(const Sheet *sheet, size_t index)
{
    const RefitRect all = active_pixels(sheet);
    return (RefitRect){all.x, all.y + (int)index * sheet->cell, all.width, sheet->cell};
}

static void blur_reference(Worker *worker, const void *context, size_t index)
{
    const DescreenBlur *blur = context;
    const Sheet *sheet = blur->sheet;
    const RefitRect own = task_pixels(sheet, index);
    for (int y = own.y; y < own.y + own.height && job_poll(worker->job) == REFIT_OK; y++)
        for (int x = own.x; x < own.x + own.width; x++) {
            const RefitRect near = rect_intersect(rect_grow((RefitRect){x, y, 1, 1}, blur->radius),
                                                  active_pixels(sheet));
            double sum = 0, weights = blur->floor;
            for (int u = near.x; u < near.x + near.width; u++) {
                size_t at = pixel_at(sheet, u, near.y);
                for (int v = near.y; v < near.y + near.height; v++, at += sheet_run(sheet, 0, 1)) {
                    const double weight =
                        (double)blur->weight[at] * blur->taps[abs(u - x)] * blur->taps[abs(v - y)];
                    sum += weight * blur->from[at];
                    weights += weight;
                }
            }
            blur->to[pixel_at(sheet, x, y)] = sum / weights;
        }
}

static double within_half_a_turn(double turns)
{
    return turns - rint(turns);
}

/* A pixel among the four nodes around it: top left, top right, bottom left, bottom right. */
typedef struct {
    size_t node[4];
    double weight[4];
    double right, down; /* in cells from the first */
} Among;

static Among among_nodes(const Sheet *sheet, int x, int y)
{
    const int cell = sheet->cell;
    Among among = {.right = (double)(x % cell) / cell, .down = (double)(y % cell) / cell};
    for (int corner = 0; corner < 4; corner++) {
        among.node[corner] = sheet_node(sheet, x / cell + corner % 2, y / cell + corner / 2);
        among.weight[corner] = (corner % 2 ? among.right : 1 - among.right) *
                               (corner / 2 ? among.down : 1 - among.down);
    }
    return among;
}

/* The cosine and the sine of a carrier. */
static void carrier_at(const Modulation *modulation, int index, const Among *among, double wave[2])
{
    const Carrier *carrier = &modulation->carriers[index];
    double turns = 0;
    for (int i = 0; i < 2; i++) {
        if (carrier->multiple[i] == 0)
            continue;
        const Fundamental *fundamental = &modulation->fundamentals[carrier->fundamental[i]];
        const double fx = fundamental->frequency.x * modulation->sheet->cell;
        const double fy = fundamental->frequency.y * modulation->sheet->cell;
        double p[4];
        for (int corner = 0; corner < 4; corner++)
            p[corner] = fundamental->phase[among->node[corner]];
        turns += carrier->multiple[i] *
                 (p[0] + among->right * (fx + within_half_a_turn(p[1] - p[0] - fx)) +
                  among->down * (fy + within_half_a_turn(p[2] - p[0] - fy)) +
                  among->right * among->down * within_half_a_turn(p[3] - p[2] - p[1] + p[0]));
    }
    wave[0] = cos(FREQUENCY_TURN * turns);
    wave[1] = sin(FREQUENCY_TURN * turns);
}

/* Adds the cell's sums to its four nodes. */
static void demodulate_cell(const Modulation *modulation, int carrier, int left, int top)
{
    const Sheet *sheet = modulation->sheet;
    double sums[2 * CARRIER_POWERS][4] = {0};
    for (int y = top; y < top + sheet->cell; y++)
        for (int x = left; x < left + sheet->cell; x++) {
            const size_t at = pixel_at(sheet, x, y);
            const Among among = among_nodes(sheet, x, y);
            double wave[2], product = modulation->signal[at];
            if (product == 0 && modulation->tone)
                continue;
            carrier_at(modulation, carrier, &among, wave);
            for (int i = 0; i < 2 * modulation->powers; i++) {
                if (i > 0 && i % 2 == 0)
                    product = modulation->tone
                                  ? product * fmin(fmax(modulation->tone[at], -1), 1)
                                  : modulation->signal[i / 2 * sheet->plane_floats + at];
                for (int corner = 0; corner < 4; corner++)
                    sums[i][corner] += among.weight[corner] * product * wave[i % 2];
            }
        }
    const Among among = among_nodes(sheet, left, top);
    for (int i = 0; i < 2 * modulation->powers; i++)
        for (int corner = 0; corner < 4; corner++) {
            float *grids = corner < 2 ? modulation->grids : modulation->spare;
            grids[modulation_grid(modulation, carrier, i / 2, i % 2) + among.node[corner]] +=
                (float)sums[i][corner];
        }
}

static void demodulate_reference(Worker *worker, const void *context, size_t index)
{
    const Modulation *modulation = context;
    const Sheet *sheet = modulation->sheet;
    const RefitRect own = task_pixels(sheet, index), active = sheet->active;
    const int row = active.y + (int)index;
    for (int grid = 0; grid < modulation->count * modulation->powers * 2; grid++)
        for (int column = active.x; column <= active.x + active.width; column++) {
            modulation->grids[grid * sheet->grid_floats + sheet_node(sheet, column, row)] = 0;
            modulation->spare[grid * sheet->grid_floats + sheet_node(sheet, column, row + 1)] = 0;
        }
    for (int i = 0; i < modulation->count && job_poll(worker->job) == REFIT_OK; i++)
        for (int left = own.x; left < own.x + own.width; left += sheet->cell)
            demodulate_cell(modulation, i, left, own.y);
}

static void modulate_reference(Worker *worker, const void *context, size_t index)
{
    const Modulation *modulation = context;
    const Sheet *sheet = modulation->sheet;
    const RefitRect own = task_pixels(sheet, index);
    for (int y = own.y; y < own.y + own.height && job_poll(worker->job) == REFIT_OK; y++)
        for (int x = own.x; x < own.x + own.width; x++) {
            const Among among = among_nodes(sheet, x, y);
            double sums[CARRIER_POWERS] = {0}, wave[2];
            for (int carrier = 0; carrier < modulation->count; carrier++) {
                carrier_at(modulation, carrier, &among, wave);
                for (int i = 0; i < 2 * modulation->powers; i++) {
                    const float *grid =
                        modulation->grids + modulation_grid(modulation, carrier, i / 2, i % 2);
                    for (int corner = 0; corner < 4; corner++)
                        sums[i / 2] +=
                            among.weight[corner] * grid[among.node[corner]] * wave[i % 2];
                }
            }
            for (int power = 0; power < modulation->powers; power++)
                modulation->planes[power * sheet->plane_floats + pixel_at(sheet, x, y)] =
                    sums[power];
        }
}

static void move_reference(const void *context, size_t first, size_t end)
{
    const DescreenMove *move = context;
    const int channels = move->picture->channels;
    for (size_t i = first; i < end; i++) {
        double sum = 0, squares = 0;
        for (int k = 0; k < channels && move->picture->confidence[i] > 0; k++) {
            const float *terms = move->pattern[k] + i;
            const double a = terms[0], b = terms[move->plane], c = terms[2 * move->plane];
            const double tone = move->tone[k][i], t = fmin(fmax(tone, -1), 1);
            const double print = fmin(fmax(t + a + b * t + c * t * t, -1), 1);
            const double s = fmax(1 + b + 2 * c * t, 0), left = move->picture->value[k][i] - tone;
            const double step =
                move->presence[i] * (left - (print - t)) * MOVE_STRIDE * s / (s * s + MOVE_DAMPING);
            move->to[k][i] = tone + step + (1 - move->presence[i]) * left;
            sum += step;
            squares += step * step;
        }
        const double luma = sum * sum / channels;
        const double chroma = channels > 1 ? (squares - luma) / (channels - 1) : 0;
        move->noise[0][i] = luma - MOVE_LUMA_RELIEF * fmin(luma, chroma);
        move->noise[1][i] = chroma;
    }
}

/* Packed rows. */
typedef struct {
    double at[SHRINK_MAX_SIDE * SHRINK_MAX_SIDE];
} ShrinkSquare;

static void attenuate_square(const DescreenShrink *shrink, ShrinkSquare *square, double noise)
{
    const int side = int_min(shrink->side, SHRINK_MAX_SIDE); /* or GCC unrolls too far */
    const double shares[3] = {SHRINK_NEIGHBOUR, 1 - 2 * SHRINK_NEIGHBOUR, SHRINK_NEIGHBOUR};
    const ShrinkSquare before = *square;
    for (int at = 1; at < side * side; at++) {
        double power = 0;
        for (int near = 0; near < 9; near++) {
            const int u = int_clamp(at % side + near % 3 - 1, 0, side - 1);
            const int v = int_clamp(at / side + near / 3 - 1, 0, side - 1);
            power += shares[near % 3] * shares[near / 3] * before.at[v * side + u] *
                     before.at[v * side + u];
        }
        const double level = noise * shrink->colouring[at] + SHRINK_FLOOR;
        square->at[at] *= power * power / (power * power + level * level);
    }
}

/* Adds the window's result to those of its pixels that lie in `own`. */
static void shrink_window(const DescreenShrink *shrink, const DctBasis bases[2], RefitRect window,
                          RefitRect own)
{
    const int side = shrink->side;
    const Opponent opponent = opponent_for(shrink->channels);
    for (int k = 0; k < shrink->channels; k++) {
        ShrinkSquare square = {0};
        double noise = 0;
        for (int i = 0; i < side * side; i++) {
            const size_t at = pixel_at(shrink->sheet, window.x + i % side, window.y + i / side);
            noise += shrink->noise[k > 0][at];
            for (int c = 0; c < shrink->channels; c++)
                square.at[i] += (double)opponent.row[k][c] * shrink->from[c][at];
        }
        dct_square(&bases[0], false, square.at);
        attenuate_square(shrink, &square, k ? SHRINK_CHROMA * noise : noise);
        dct_square(&bases[1], true, square.at);
        const RefitRect part = rect_intersect(window, own);
        for (int y = part.y; y < part.y + part.height; y++)
            for (int x = part.x; x < part.x + part.width; x++)
                for (int c = 0; c < shrink->channels; c++)
                    shrink->to[c][pixel_at(shrink->sheet, x, y)] +=
                        opponent.row[k][c] * square.at[rect_index(window, x, y)];
    }
}

static void shrink_reference(Worker *worker, const void *context, size_t index)
{
    const DescreenShrink *shrink = context;
    const int side = shrink->side;
    const RefitRect own = task_pixels(shrink->sheet, index), all = active_pixels(shrink->sheet);
    DctBasis bases[2] = {}; /* the second with the taper */
    dct_basis_init(&bases[0], side);
    bases[1] = bases[0];
    for (int frequency = 0; frequency < side; frequency++)
        for (int position = 0; position < side; position++)
            bases[1].cosine[frequency][position] *= shrink_taper(side, position);
    for (int c = 0; c < shrink->channels; c++)
        for (int y = own.y; y < own.y + own.height; y++)
            for (int x = own.x; x < own.x + own.width; x++)
                shrink->to[c][pixel_at(shrink->sheet, x, y)] = 0;
    for (int y = own.y - side / 2; y < own.y + own.height; y += side / 2)
        for (int x = own.x; x < own.x + own.width; x += side / 2) {
            const RefitRect window = {x, y, side, side};
            if (rect_contains(all, window) && job_poll(worker->job) == REFIT_OK)
                shrink_window(shrink, bases, window, own);
        }
}

const DescreenSteps descreen_reference = {
    1, blur_reference, demodulate_reference, modulate_reference, shrink_reference, move_reference};
