/* The discrete Fourier transform of a square, by KissFFT. */
#pragma once

#include <kiss_fft.h>

#include "base/arena.h"

typedef struct {
    int side;         /* a power of two */
    ptrdiff_t stride; /* from row to row */
    kiss_fft_cpx *values, *line;
    kiss_fft_cfg plan;
} FftSquare;

/* All 0. */
RefitStatus fft_square_new(Arena *arena, int side, FftSquare *square);

void fft_square_clear(const FftSquare *square);

/* Adds |F(u, v)|^2 to power[u * side + v], where u is the frequency along the rows. Only the first
 * `height` rows are not 0. Uses up the values. */
void fft_square_add_power(const FftSquare *square, int height, double *power);
