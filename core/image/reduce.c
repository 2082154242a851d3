#include "image/reduce.h"

#include "base/buffer.h"

enum {
    LONGEST_SIDE = 4096,
    PIECE_WIDTH = 4096,
    /* Of a box with more rows, only so many are read. Its mean is then good enough. */
    BOX_ROWS = 5,
};

static int reduced_side(int side, double factor)
{
    return int_max(1, int_min((int)lround(side * fmin(factor, 1)), LONGEST_SIDE));
}

/* Adds a piece of one row to the boxes that it crosses, each pixel by the part that lies inside. */
static void add_piece(const RefitBuffer *piece, int first, double box_width, float weight,
                      Quad *sums, int boxes)
{
    const int channels = piece->channels, depth = buffer_depth(piece), green = channels / 2;
    const float *values = piece->pixels;
    int box = int_min((int)(first / box_width), boxes - 1);
    double end = (box + 1) * box_width;
    Quad sum = {0};
    for (int x = first; x < first + piece->rect.width; x++, values += depth) {
        const float confidence = pixel_confidence(values, channels, piece->alpha);
        Quad pixel = {0};
        if (confidence > 0)
            pixel = (Quad){values[0], values[green], values[2 * green], 1} * confidence;
        if (x + 1 < end || box == boxes - 1) {
            sum += pixel;
            continue;
        }
        const float inside = float_clamp((float)(end - x), 0, 1);
        sums[box++] += (sum + pixel * inside) * weight;
        sum = pixel * (1 - inside);
        end = (box + 1) * box_width;
    }
    sums[box] += sum * weight;
}

static RefitStatus read_boxes(Job *job, const RefitSource *source, RefitBuffer piece, int most_rows,
                              const Pixmap *small, int row)
{
    const RefitRect all = source->rect;
    const double width = (double)all.width / small->rect.width;
    const double height = (double)all.height / small->rect.height, top = row * height;
    const bool sparse = height > most_rows;
    const int rows = sparse ? most_rows : int_min((int)ceil(top + height), all.height) - (int)top;
    Quad *sums = small->pixels + row * small->rect.width;
    for (int i = 0; i < rows; i++) {
        const int y = sparse ? (int)(top + (i + 0.5) * height / rows) : (int)top + i;
        const double share =
            sparse ? 1.0 / rows : (fmin(y + 1, top + height) - fmax(y, top)) / height;
        for (int x = 0; x < all.width; x += PIECE_WIDTH) {
            piece.rect = (RefitRect){all.x + x, all.y + y, int_min(PIECE_WIDTH, all.width - x), 1};
            TRY(source_read(job, source, &piece));
            add_piece(&piece, x, width, (float)(share / width), sums, small->rect.width);
        }
    }
    return REFIT_OK;
}

RefitStatus reduce_source(Arena *arena, const RefitSource *source, int area, Pixmap *small)
{
    const RefitRect all = source->rect;
    const double factor = sqrt(area / (double)rect_area(all));
    TRY(pixmap_new(
        arena, (RefitRect){0, 0, reduced_side(all.width, factor), reduced_side(all.height, factor)},
        small));
    RefitBuffer piece = {.channels = source->channels, .alpha = source->alpha};
    piece.pixels = arena_new(arena, int_min(PIECE_WIDTH, all.width), sizeof(Quad));
    TRY(arena->job->status);

    /* A thin line on a transparent layer may slip between the rows. */
    const int most_rows[] = {BOX_ROWS, INT32_MAX};
    bool seen = false;
    for (int attempt = 0; attempt < 2 && !seen; attempt++) {
        for (int row = 0; row < small->rect.height; row++)
            TRY(read_boxes(arena->job, source, piece, most_rows[attempt], small, row));
        for (int i = 0; i < pixmap_area(small); i++) {
            small->pixels[i] = pixmap_unpremultiply(small->pixels[i]);
            seen |= small->pixels[i][3] > 0;
        }
    }
    return REFIT_OK;
}

RefitStatus reduce_pixmap(Arena *arena, const Pixmap *from, int area, Pixmap *small)
{
    /* A few per cent are not worth the blur of resampling. */
    if (pixmap_area(from) <= area * 1.1) {
        *small = *from;
        return REFIT_OK;
    }
    const RefitBuffer buffer = {(float *)from->pixels, 0, from->rect, 3, true};
    const RefitSource source = refit_buffer_source(&buffer);
    return reduce_source(arena, &source, area, small);
}

void reduce_row(const Planes *fine, const float *plane, RefitRect cells, float scale,
                float *restrict means)
{
    const ptrdiff_t at = planes_index(fine, 2 * cells.x, 2 * cells.y), down = fine->stride;
    const float *value = plane + at, *weight = fine->confidence + at;
    for (ptrdiff_t i = 0; i < 2 * (ptrdiff_t)cells.width; i += 2) {
        const float sum = weight[i] * value[i] + weight[i + 1] * value[i + 1] +
                          weight[i + down] * value[i + down] +
                          weight[i + down + 1] * value[i + down + 1];
        const float total = weight[i] + weight[i + 1] + weight[i + down] + weight[i + down + 1];
        means[i / 2] = scale * sum / (total + 1e-30f);
    }
}
