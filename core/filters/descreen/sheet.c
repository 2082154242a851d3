#include "filters/descreen/sheet.h"

#include <string.h>

Sheet sheet_over(Job *job, int lanes, int cell, int reach, RefitRect output, RefitRect input)
{
    Sheet sheet = {.job = job, .lanes = lanes, .cell = cell, .reach = reach};
    sheet.wanted = rect_cells(output, cell);
    /* Windows that hang over the edge of the image lie in one more cell. */
    sheet.cells =
        rect_intersect(rect_grow(sheet.wanted, reach), rect_grow(rect_cells(input, cell), 1));
    sheet.cells.width = round_up(sheet.cells.width, lanes);
    sheet.wanted.x -= sheet.cells.x;
    sheet.wanted.y -= sheet.cells.y;
    sheet.active = (RefitRect){0, 0, sheet.cells.width, sheet.cells.height};
    /* The odd lengths keep the same pixel of different planes out of one set of the cache. */
    sheet.plane_floats = rect_area(sheet.cells) * cell * cell + 5 * MAX_LANES;
    sheet.grid_floats = scratch_floats(sheet_node(&sheet, 0, sheet.cells.height + 1));
    return sheet;
}

void sheet_narrow(Sheet *sheet, int cells)
{
    const RefitRect before = sheet->active;
    sheet->reach -= cells;
    RefitRect *active = &sheet->active;
    *active = rect_intersect(rect_grow(sheet->wanted, sheet->reach), before);
    active->width = round_up(active->width, sheet->lanes);
    active->x = int_min(active->x, before.x + before.width - active->width);
}

void sheet_pass(const Sheet *sheet, int count, WorkerTask *task, const void *context)
{
    Job *job = sheet->job;
    if (sheet->progress)
        progress_next(sheet->progress, 1);
    if (job->status == REFIT_OK)
        (void)workers_run(job, count, task, context);
}

typedef struct {
    const Sheet *sheet;
    SheetRunTask *task;
    const void *context;
} SheetRuns;

static void run_row(Worker *worker, const void *context, size_t index)
{
    (void)worker;
    const SheetRuns *runs = context;
    const Sheet *sheet = runs->sheet;
    const RefitRect active = sheet->active;
    const int top = (active.y + (int)index) * sheet->cell;
    if (active.width == sheet->cells.width) {
        for (int y = top; y < top + sheet->cell; y++)
            runs->task(runs->context, sheet_run(sheet, 0, y), sheet_run(sheet, 0, y + 1));
        return;
    }
    for (int run = 0; run < sheet->cell * sheet->cell; run++) {
        const size_t first = sheet_run(sheet, run, top) + active.x;
        runs->task(runs->context, first, first + active.width);
    }
}

void sheet_each(const Sheet *sheet, SheetRunTask *task, const void *context)
{
    sheet_pass(sheet, sheet->active.height, run_row, &(SheetRuns){sheet, task, context});
}

typedef struct {
    const Sheet *sheet;
    const Planes *picture;
    const RefitBuffer *input, *output;
    SheetScale scale;
    float share;
} SheetTransfer;

/* The pixels of one row of the sheet's cells. */
static RefitRect band(const Sheet *sheet, int row)
{
    const int cell = sheet->cell;
    return (RefitRect){sheet->cells.x * cell, (sheet->cells.y + row) * cell,
                       sheet->cells.width * cell, cell};
}

static inline size_t place_of(const Sheet *sheet, int x, int y)
{
    const int along = x - sheet->cells.x * sheet->cell;
    /* A cell's side is a power of two. */
    return sheet_run(sheet, along & (sheet->cell - 1), y - sheet->cells.y * sheet->cell) +
           (along >> __builtin_ctz(sheet->cell));
}

static void load_row(Worker *worker, const void *context, size_t row)
{
    (void)worker;
    const SheetTransfer *transfer = context;
    const Sheet *sheet = transfer->sheet;
    const Planes picture = *transfer->picture;
    const SheetScale scale = transfer->scale;
    const RefitBuffer *input = transfer->input;
    const size_t first = sheet_run(sheet, 0, (int)row * sheet->cell);
    const size_t bytes = sheet_run(sheet, 0, sheet->cell) * sizeof(float);
    memset(picture.confidence + first, 0, bytes);
    for (int c = 0; c < picture.channels; c++)
        memset(picture.value[c] + first, 0, bytes);

    const RefitRect have = rect_intersect(band(sheet, (int)row), input->rect);
    for (int y = have.y; y < have.y + have.height && have.width > 0; y++) {
        const float *pixel = buffer_at(input, have.x, y);
        for (int x = have.x; x < have.x + have.width; x++, pixel += buffer_depth(input)) {
            const size_t at = place_of(sheet, x, y);
            const float confidence = pixel_confidence(pixel, picture.channels, input->alpha);
            picture.confidence[at] = confidence;
            for (int c = 0; c < picture.channels && confidence > 0; c++)
                picture.value[c][at] = sheet_scaled(scale, pixel[c]);
        }
    }
}

Planes sheet_load(const Sheet *sheet, const RefitBuffer *input, SheetScale scale, Scratch *scratch)
{
    const RefitRect row = band(sheet, 0);
    Planes picture = {.confidence = sheet_take_planes(sheet, scratch, 1),
                      .rect = {row.x, row.y, row.width, row.height * sheet->cells.height},
                      .stride = row.width,
                      .channels = input->channels};
    for (int c = 0; c < picture.channels; c++)
        picture.value[c] = sheet_take_planes(sheet, scratch, 1);
    sheet_pass(
        sheet, sheet->cells.height, load_row,
        &(SheetTransfer){.sheet = sheet, .picture = &picture, .input = input, .scale = scale});
    return picture;
}

static void store_row(Worker *worker, const void *context, size_t index)
{
    (void)worker;
    const SheetTransfer *transfer = context;
    const Sheet *sheet = transfer->sheet;
    const Planes picture = *transfer->picture;
    const SheetScale scale = transfer->scale;
    const RefitBuffer part =
        buffer_crop(transfer->output, rect_intersect(band(sheet, sheet->wanted.y + (int)index),
                                                     transfer->output->rect));
    buffer_copy(transfer->input, &part);
    const float factor = transfer->share * scale.half;
    for (int y = part.rect.y; y < part.rect.y + part.rect.height; y++) {
        float *pixel = buffer_at(&part, part.rect.x, y);
        for (int x = 0; x < part.rect.width; x++, pixel += buffer_depth(&part)) {
            const size_t at = place_of(sheet, part.rect.x + x, y);
            for (int c = 0; c < picture.channels && picture.confidence[at] > 0; c++)
                pixel[c] += factor * (picture.value[c][at] - sheet_scaled(scale, pixel[c]));
        }
    }
}

void sheet_store(const Sheet *sheet, const Planes *picture, SheetScale scale, float share,
                 const RefitBuffer *input, const RefitBuffer *output)
{
    sheet_pass(sheet, sheet->wanted.height, store_row,
               &(SheetTransfer){sheet, picture, input, output, scale, share});
}
