/* All that our LAPACK routines need of the Fortran runtime. The static libgfortran cannot go into
 * a GEGL module, as its input and output code is not position-independent. Should a routine need
 * more, the link fails. */
#include <stddef.h>
#include <string.h>

/* LAPACK's hook for an illegal argument. The stock one prints and stops the process; with this one
 * the routine returns its error code. */
void xerbla_(const char *routine, const int *argument, size_t routine_length)
{
    (void)routine;
    (void)argument;
    (void)routine_length;
}

/* Fortran's `result = a // b`: cut to the result's length, or padded with blanks. */
// NOLINTNEXTLINE(bugprone-reserved-identifier): gfortran chooses the name
void _gfortran_concat_string(size_t length, char *result, size_t a_length, const char *a,
                             size_t b_length, const char *b)
{
    const size_t of_a = a_length < length ? a_length : length;
    const size_t of_b = b_length < length - of_a ? b_length : length - of_a;
    memcpy(result, a, of_a);
    memcpy(result + of_a, b, of_b);
    memset(result + of_a + of_b, ' ', length - of_a - of_b);
}
