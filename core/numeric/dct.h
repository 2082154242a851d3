/* The orthonormal discrete cosine transform (DCT-II) of n values:
 *     F(u) = sqrt((u ? 2 : 1) / n) sum over i of f(i) cos(pi u (i + 1/2) / n).
 * This is the plain one. template/dct.h has it in vector lanes. */
#pragma once

#define DCT_LARGEST_SIDE 32

double dct_cosine(int side, int frequency, int place);

/* Writes side / 2 rows of `side` floats, by place and then frequency, as template/dct.h reads them.
 * The other places mirror these. */
void dct_half_basis(int side, float *basis);

/* By frequency and then place. */
typedef struct {
    int side;
    double cosine[DCT_LARGEST_SIDE][DCT_LARGEST_SIDE];
} DctBasis;

void dct_basis_init(DctBasis *basis, int side);

/* Transforms packed rows of basis->side numbers in both directions, in place; or back. */
void dct_square(const DctBasis *basis, bool back, double *square);
