#include "filters/descreen/nodes.h"

#include <string.h>

#include "image/blur.h"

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

void nodes_smooth(const Sheet *sheet, int radius, const float *from, float *spare, float *to)
{
    const BlurTaps taps = blur_hann(radius);
    const RefitRect active = sheet->active;
    const size_t first = sheet_node(sheet, active.x, active.y);
    blur_within(&taps, (BlurArea){from + first, spare + first, to + first, active.width + 1,
                                  active.height + 1, (ptrdiff_t)sheet_node(sheet, 0, 1)});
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
        for (size_t i = at; i <= at + active.width; i++)
            grid[i] += spare[i];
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
