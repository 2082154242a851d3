#include "filters/descreen/nodes.h"

#include <stdlib.h>
#include <string.h>

const Carrier nodes_constant = {0};

Fundamental nodes_fundamental(const Sheet *sheet, RefitFrequency frequency, Scratch *scratch)
{
    const Fundamental fundamental = {frequency, sheet_take_grids(sheet, scratch, 1)};
    for (int row = 0; row <= sheet->cells.height; row++)
        for (int column = 0; column <= sheet->cells.width; column++) {
            const double turns = sheet->cell * (frequency.x * (sheet->cells.x + column) +
                                                frequency.y * (sheet->cells.y + row));
            fundamental.phase[sheet_node(sheet, column, row)] = turns - (double)(int64_t)turns;
        }
    return fundamental;
}

static void add_scaled(float *restrict to, const float *restrict from, float factor, int count)
{
    for (int i = 0; i < count; i++)
        to[i] += factor * from[i];
}

void nodes_smooth(const Sheet *sheet, int radius, const float *from, float *spare, float *to)
{
    enum {
        MAX_RADIUS = 15
    };
    float taps[MAX_RADIUS + 1];
    for (int i = 0; i <= MAX_RADIUS; i++)
        taps[i] =
            i > radius ? 0 : (1 + cos(FREQUENCY_TURN / 2 * i / (radius + 1))) / (2 * radius + 2);
    const RefitRect active = sheet->active;
    const int width = active.width + 1, last = active.y + active.height;
    for (int row = active.y; row <= last; row++) {
        float *line = memset(spare + sheet_node(sheet, active.x, row), 0, width * sizeof *line);
        for (int near = int_max(row - radius, active.y); near <= int_min(row + radius, last);
             near++)
            add_scaled(line, from + sheet_node(sheet, active.x, near), taps[abs(near - row)],
                       width);
    }
    for (int row = active.y; row <= last; row++) {
        const size_t at = sheet_node(sheet, active.x, row);
        memset(to + at, 0, width * sizeof *to);
        for (int step = int_max(-radius, 1 - width); step <= int_min(radius, width - 1); step++)
            add_scaled(to + at + int_max(-step, 0), spare + at + int_max(step, 0), taps[abs(step)],
                       width - abs(step));
    }
}

typedef struct {
    const Modulation *modulation;
    int radius;
} NodesJoining;

static void join_grid(Worker *worker, const void *context, size_t index)
{
    (void)worker;
    const NodesJoining *joining = context;
    const Sheet *sheet = joining->modulation->sheet;
    const RefitRect active = sheet->active;
    float *grid = joining->modulation->grids + index * sheet->grid_floats;
    float *spare = joining->modulation->spare + index * sheet->grid_floats;
    const int last = active.y + active.height;
    memset(grid + sheet_node(sheet, active.x, last), 0, (active.width + 1) * sizeof *grid);
    for (int row = active.y + 1; row <= last; row++) {
        const size_t at = sheet_node(sheet, active.x, row);
        add_scaled(grid + at, spare + at, 1, active.width + 1);
    }
    if (joining->radius > 0)
        nodes_smooth(sheet, joining->radius, grid, spare, grid);
}

void nodes_demodulate(const Modulation *modulation, int radius)
{
    const Sheet *sheet = modulation->sheet;
    sheet_pass(sheet, sheet->active.height, descreen_steps(sheet->job)->demodulate, modulation);
    sheet_pass(sheet, modulation->count * modulation->powers * 2, join_grid,
               &(NodesJoining){modulation, radius});
}

void nodes_modulate(const Modulation *modulation)
{
    const Sheet *sheet = modulation->sheet;
    sheet_pass(sheet, sheet->active.height, descreen_steps(sheet->job)->modulate, modulation);
}

void nodes_sum(const Sheet *sheet, const float *plane, int radius, float *grid, float *spare)
{
    nodes_demodulate(
        &(Modulation){sheet, NULL, &nodes_constant, 1, 1, grid, .signal = plane, .spare = spare},
        radius);
}

void nodes_blur(DescreenBlur blur, double sigma)
{
    /* These carry the nearest values out over missing pixels, as far as the radius. */
    const double least_tap = 1e-5, least_floor = 1e-18;
    double sum = 0;
    for (int i = 0; i <= blur.radius; i++) {
        blur.taps[i] = fmax(exp(-i * i / (2 * sigma * sigma)), least_tap);
        sum += (i ? 2 : 1) * blur.taps[i];
    }
    blur.floor = fmax(blur.floor * sum * sum, least_floor);
    sheet_pass(blur.sheet, blur.sheet->active.height, descreen_steps(blur.sheet->job)->blur, &blur);
}

void nodes_shrink(const DescreenShrink *shrink)
{
    const Sheet *sheet = shrink->sheet;
    sheet_pass(sheet, sheet->active.height, descreen_steps(sheet->job)->shrink, shrink);
}
