/* The moments of a window, the sums of w x^p y^q and w f x^p y^q in its normal equations. Offsets
 * are in pixels. The including file defines MAX_DEGREE, and FOR_DEGREE to make the degree a
 * constant. */
#pragma once

#include "filters/mls/plan.h"
#include "simd/vector.h"

#if MAX_DEGREE <= MLS_LOW_DEGREE
typedef float Scalar;
typedef Vec Real;
#define real_fma vec_fma
#define real_max vec_max
#else
typedef double Scalar;
typedef VecDouble Real;

INLINE Real real_fma(Real a, Real b, Real c)
{
    return a * b + c;
}

INLINE Real real_max(Real a, Real b)
{
    for (int i = 0; i < LANES; i++)
        a[i] = a[i] > b[i] ? a[i] : b[i];
    return a;
}
#endif

#define to_real(vec) __builtin_convertvector(vec, Real)
#define to_vec(real) __builtin_convertvector(real, Vec)
#define real_all(scalar) ((Scalar)(scalar) - (Real){0})

/* Knots that are weighed side by side. */
#define MLS_GROUP 4

/* Monomials up to a degree, and the place of x^p y^q among them. */
#define TERMS(degree) (((degree) + 1) * ((degree) + 2) / 2)
#define TERM(p, q) (TERMS((p) + (q) - 1) + (q))
#define MAX_TERMS TERMS(MAX_DEGREE)

static const int X_POWER[] = {0, 1, 0, 2, 1, 0, 3, 2, 1, 0, 4, 3, 2, 1, 0};
static const int Y_POWER[] = {0, 0, 1, 0, 1, 2, 0, 1, 2, 3, 0, 1, 2, 3, 4};

/* As FOR_DEGREE, with the channels a constant too for the images that people mostly have. */
#if MAX_DEGREE <= MLS_LOW_DEGREE
#define FOR_SHAPE(fit, call, ...)                                                                  \
    ((fit)->channels == 3   ? FOR_DEGREE((fit)->degree, call, 3, __VA_ARGS__)                      \
     : (fit)->channels == 1 ? FOR_DEGREE((fit)->degree, call, 1, __VA_ARGS__)                      \
                            : FOR_DEGREE((fit)->degree, call, (fit)->channels, __VA_ARGS__))
#else
#define FOR_SHAPE(fit, call, ...) FOR_DEGREE((fit)->degree, call, (fit)->channels, __VA_ARGS__)
#endif

/* The bound lets the compiler unroll a count that is no constant, and keep sums in registers. */
#define FOR_CHANNEL(c, channels)                                                                   \
    UNROLL                                                                                         \
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++) /* NOLINT(bugprone-macro-parentheses) */          \
        if ((c) < (channels))

/* t^p for every offset in a window, so that the loops only load it. Where a function is told that
 * they are `weighted`, all have a factor that depends on t, and of[0] is not 1. */
typedef struct {
    Scalar of[2 * MAX_DEGREE + 1];
} MlsPowers;

static void list_powers(int radius, MlsPowers *powers)
{
    for (int t = 0; t <= radius; t++) {
        powers[t].of[0] = 1;
        for (int p = 1; p <= 2 * MAX_DEGREE; p++)
            powers[t].of[p] = powers[t].of[p - 1] * (Scalar)t;
    }
}

/* Adds what lies at t and at -t to sums[p], p <= top: even powers see the sum of the two, and odd
 * ones their difference. */
INLINE void add_pair(int top, bool weighted, Real *sums, Real after, Real before,
                     const MlsPowers *t)
{
    const Real sum = after + before, difference = after - before;
    sums[0] = weighted ? real_fma(sum, real_all(t->of[0]), sums[0]) : sums[0] + sum;
    UNROLL
    for (int p = 1; p <= top; p++)
        sums[p] = real_fma(p % 2 ? difference : sum, real_all(t->of[p]), sums[p]);
}

/* The polynomial c at t and at -t: its even part plus and minus its odd part. */
INLINE void polynomial_at_pair(int degree, bool weighted, const Real *c, const MlsPowers *t,
                               Real value[2])
{
    Real parts[2] = {weighted ? c[0] * real_all(t->of[0]) : c[0]};
    UNROLL
    for (int p = 1; p <= degree; p++) {
        const Real power = real_all(t->of[p]);
        parts[p % 2] = p == 1 ? c[p] * power : real_fma(c[p], power, parts[p % 2]);
    }
    value[0] = degree ? parts[0] + parts[1] : parts[0];
    value[1] = degree ? parts[0] - parts[1] : parts[0];
}

/* A line that so far holds only its middle knot. */
INLINE void line_begin(int top, Real *sums, Real middle)
{
    sums[0] = middle;
    UNROLL
    for (int p = 1; p <= top; p++)
        sums[p] = real_all(0);
}

/* The coefficients in x of the polynomial c at one y. */
INLINE void polynomial_in_x(int degree, const Real *c, Real y, Real *in_x)
{
    UNROLL
    for (int p = 0; p <= degree; p++) {
        in_x[p] = c[TERM(p, degree - p)];
        UNROLL
        for (int q = degree - p - 1; q >= 0; q--)
            in_x[p] = real_fma(in_x[p], y, c[TERM(p, q)]);
    }
}
