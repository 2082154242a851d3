#include "numeric/dct.h"

#include <math.h>

double dct_cosine(int side, int frequency, int place)
{
    return sqrt((frequency ? 2.0 : 1.0) / side) * cos(M_PI * frequency * (place + 0.5) / side);
}

void dct_half_basis(int side, float *basis)
{
    for (int place = 0; place < side / 2; place++)
        for (int frequency = 0; frequency < side; frequency++)
            *basis++ = (float)dct_cosine(side, frequency, place);
}

void dct_basis_init(DctBasis *basis, int side)
{
    basis->side = side;
    for (int frequency = 0; frequency < side; frequency++)
        for (int place = 0; place < side; place++)
            basis->cosine[frequency][place] = dct_cosine(side, frequency, place);
}

/* Writes them as columns, so that twice is the transform in both directions. */
static void transform_rows(const DctBasis *basis, bool back, const double *from, double *to)
{
    const int side = basis->side;
    for (int row = 0; row < side; row++)
        for (int k = 0; k < side; k++) {
            double sum = 0;
            for (int i = 0; i < side; i++)
                sum += from[row * side + i] * (back ? basis->cosine[i][k] : basis->cosine[k][i]);
            to[k * side + row] = sum;
        }
}

void dct_square(const DctBasis *basis, bool back, double *square)
{
    double turned[DCT_LARGEST_SIDE * DCT_LARGEST_SIDE];
    transform_rows(basis, back, square, turned);
    transform_rows(basis, back, turned, square);
}
