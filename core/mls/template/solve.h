/* Solves the normal equations of every lane, as solve() in mls/fit.c does for one point. */
#pragma once

#include "mls/template/moments.h"

/* G / G00 = L D L^T, with ones on the diagonal of L. */
typedef struct {
    Real lower[MAX_TERMS][MAX_TERMS];
    Real gain[MAX_TERMS]; /* the trust in a term's degree, over its pivot and G00 */
    Real z[MAX_TERMS];    /* L^-1 (1, 0, 0, ...) */
} Factor;

typedef struct {
    Vec weight, leverage;
} Support;

INLINE Vec vec_fade(Vec ratio)
{
    return vec_clamp((FIT_FADED - ratio) * (1 / (FIT_FADED - 1)), 0, 1);
}

/* As fit_window_trust. */
INLINE Vec window_trust(const Fit *fit, Vec weight, Vec leverage)
{
    const Vec limit =
        vec_min(1 + FIT_LEVERAGE_PER_KNOT * weight, vec_all((float)fit->window_limit));
    return vec_fade(leverage / limit) * (1 - vec_fade(weight / (float)fit->least_weight));
}

/* The loops over terms unroll for a low degree, and stay loops for a high one. */
#if MAX_DEGREE <= MLS_LOW_DEGREE
#define UNROLL_TERMS UNROLL
#else
#define UNROLL_TERMS
#endif

INLINE Support factorise(int degree, const Fit *fit, const Real *gram, Factor *factor)
{
    const Real inverse_total = 1 / gram[0];
    Real inverse_pivot[MAX_TERMS] = {real_all(1)}, leverage = real_all(1);
    Vec trust = vec_all(1);
    factor->z[0] = real_all(1);
    factor->gain[0] = inverse_total;

    UNROLL_TERMS
    for (int j = 1; j < TERMS(degree); j++) {
        const int j_degree = X_POWER[j] + Y_POWER[j];
        Real pivot = gram[TERM(2 * X_POWER[j], 2 * Y_POWER[j])] * inverse_total;
        const Real ridge = (pivot + (Scalar)FIT_RIDGE_FLOOR) * (Scalar)fit->ridge;
        Real row[MAX_TERMS], z = real_all(0);
        UNROLL_TERMS
        for (int k = 0; k < j; k++) {
            row[k] = gram[TERM(X_POWER[j] + X_POWER[k], Y_POWER[j] + Y_POWER[k])] * inverse_total;
            UNROLL_TERMS
            for (int i = 0; i < k; i++)
                row[k] = real_fma(-row[i], factor->lower[k][i], row[k]);
            factor->lower[j][k] = row[k] * inverse_pivot[k];
            pivot = real_fma(-row[k], factor->lower[j][k], pivot);
            z = real_fma(-factor->lower[j][k], factor->z[k], z);
        }
        /* Only rounding can bring the pivot below the ridge. */
        inverse_pivot[j] = 1 / real_max(pivot + ridge, ridge);
        factor->z[j] = z;
        leverage = real_fma(z * z, inverse_pivot[j], leverage);

        if (X_POWER[j] == 0) { /* the last term of its degree */
            trust = vec_min(trust, vec_fade(to_vec(leverage) * (float)(1 / fit->limit[j_degree])));
            UNROLL_TERMS
            for (int k = TERMS(j_degree - 1); k <= j; k++)
                factor->gain[k] = to_real(trust) * inverse_pivot[k] * inverse_total;
        }
    }
    return (Support){to_vec(gram[0]), to_vec(leverage)};
}

INLINE void substitute_back(int degree, const Factor *factor, Real *x)
{
    UNROLL_TERMS
    for (int j = TERMS(degree) - 1; j >= 0; j--) {
        x[j] *= factor->gain[j];
        UNROLL_TERMS
        for (int k = j + 1; k < TERMS(degree); k++)
            x[j] = real_fma(-factor->lower[k][j], x[k], x[j]);
    }
}

/* Turns the right side into the coefficients of eq. 17. */
INLINE void solve_surface(int degree, const Factor *factor, Real *x)
{
    UNROLL_TERMS
    for (int j = 1; j < TERMS(degree); j++) {
        UNROLL_TERMS
        for (int k = 0; k < j; k++)
            x[j] = real_fma(-factor->lower[j][k], x[k], x[j]);
    }
    substitute_back(degree, factor, x);
}

/* The polynomial q of eq. 10, with u(x) = sum of w q f: one solve serves all channels. */
INLINE void solve_centre(int degree, const Factor *factor, Real *q)
{
    UNROLL_TERMS
    for (int j = 0; j < TERMS(degree); j++)
        q[j] = factor->z[j];
    substitute_back(degree, factor, q);
}

INLINE Vec dot(int degree, const Real *q, const Real *right)
{
    Real sum = q[0] * right[0];
    UNROLL_TERMS
    for (int j = 1; j < TERMS(degree); j++)
        sum = real_fma(q[j], right[j], sum);
    return to_vec(sum);
}
