#include "numeric/fft.h"

#include <string.h>

/* Rows of a length that is no power of two keep a column out of one set of the cache. */
#define ROW_PADDING 4

RefitStatus fft_square_new(Arena *arena, int side, FftSquare *square)
{
    /* Asked for its size first, KissFFT takes the memory that it is given. Out of place and at a
     * power of two, it allocates nothing later. */
    size_t bytes = 0;
    (void)kiss_fft_alloc(side, 0, nullptr, &bytes);
    void *tables = arena_new(arena, bytes, 1);
    *square = (FftSquare){.side = side, .stride = side + ROW_PADDING};
    square->values = arena_new(arena, side * square->stride, sizeof(kiss_fft_cpx));
    square->line = arena_new(arena, side, sizeof(kiss_fft_cpx));
    TRY(arena->job->status);
    square->plan = kiss_fft_alloc(side, 0, tables, &bytes);
    return REFIT_OK;
}

void fft_square_clear(const FftSquare *square)
{
    memset(square->values, 0, square->side * square->stride * sizeof(kiss_fft_cpx));
}

void fft_square_add_power(const FftSquare *square, int height, double *power)
{
    const int side = square->side;
    kiss_fft_cpx *line = square->line;
    for (int y = 0; y < height; y++) {
        kiss_fft(square->plan, square->values + y * square->stride, line);
        memcpy(square->values + y * square->stride, line, side * sizeof *line);
    }
    for (int u = 0; u < side; u++) {
        kiss_fft_stride(square->plan, square->values + u, line, (int)square->stride);
        for (int v = 0; v < side; v++)
            power[u * side + v] += (double)line[v].r * line[v].r + (double)line[v].i * line[v].i;
    }
}
