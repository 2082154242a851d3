/* Solves the normal equations of every lane, as solve() in numeric/fit.c does for one point.
 * Unlike numeric/template/cholesky.h it takes no root, reads the moments where they lie, and goes
 * term by term so that two systems can take turns, which saves 9% of Robust MLS. */
#pragma once

#include "filters/mls/template/moments.h"

/* G / G00 = L D L^T, with ones on the diagonal of L. */
typedef struct {
    Real lower[MAX_TERMS][MAX_TERMS];
    Real gain[MAX_TERMS]; /* the trust in a term's degree, over its pivot and G00 */
    Real z[MAX_TERMS];    /* L^-1 (1, 0, 0, ...) */
    /* Carried from term to term. */
    Real inverse_pivot[MAX_TERMS], leverage;
    Vec trust;
} MlsFactor;

typedef struct {
    Vec weight, leverage;
} MlsSupport;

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

INLINE void factor_begin(const Real *gram, MlsFactor *factor)
{
    factor->gain[0] = 1 / gram[0];
    factor->z[0] = factor->inverse_pivot[0] = factor->leverage = real_all(1);
    factor->trust = vec_all(1);
}

INLINE void factor_add_term(int j, const Fit *fit, const Real *gram, MlsFactor *factor)
{
    const int degree = X_POWER[j] + Y_POWER[j];
    const Real inverse_total = factor->gain[0];
    Real pivot = gram[TERM(2 * X_POWER[j], 2 * Y_POWER[j])] * inverse_total;
    const Real ridge = (pivot + (Scalar)FIT_RIDGE_FLOOR) * (Scalar)fit->ridge;
    pivot += ridge;
    Real row[MAX_TERMS], z = real_all(0);
    UNROLL_TERMS
    for (int k = 0; k < j; k++) {
        row[k] = gram[TERM(X_POWER[j] + X_POWER[k], Y_POWER[j] + Y_POWER[k])] * inverse_total;
        UNROLL_TERMS
        for (int i = 0; i < k; i++)
            row[k] = real_fma(-row[i], factor->lower[k][i], row[k]);
        factor->lower[j][k] = row[k] * factor->inverse_pivot[k];
        pivot = real_fma(-row[k], factor->lower[j][k], pivot);
        z = k ? real_fma(-factor->lower[j][k], factor->z[k], z) : -row[k];
    }
    /* Only rounding can bring the pivot below the ridge. */
    factor->inverse_pivot[j] = 1 / real_max(pivot, ridge);
    factor->z[j] = z;
    factor->leverage = real_fma(z * z, factor->inverse_pivot[j], factor->leverage);

    if (X_POWER[j] == 0) { /* the last term of its degree */
        const Vec ratio = to_vec(factor->leverage) * (float)(1 / fit->limit[degree]);
        factor->trust = vec_min(factor->trust, vec_fade(ratio));
        UNROLL_TERMS
        for (int k = TERMS(degree - 1); k <= j; k++)
            factor->gain[k] = to_real(factor->trust) * (factor->inverse_pivot[k] * inverse_total);
    }
}

INLINE MlsSupport factor_support(const Real *gram, const MlsFactor *factor)
{
    return (MlsSupport){to_vec(gram[0]), to_vec(factor->leverage)};
}

INLINE MlsSupport factorise(int degree, const Fit *fit, const Real *gram, MlsFactor *factor)
{
    factor_begin(gram, factor);
    UNROLL_TERMS
    for (int j = 1; j < TERMS(degree); j++)
        factor_add_term(j, fit, gram, factor);
    return factor_support(gram, factor);
}

/* As fade_by_slope in numeric/fit.c. */
INLINE void factor_fade_by_slope(int degree, const Fit *fit, MlsFactor *factor)
{
    Real z[2][MAX_TERMS], leverage = real_all(1);
    Vec trust = vec_all(1);
    UNROLL_TERMS
    for (int j = TERMS(1); j < TERMS(degree); j++) {
        UNROLL_TERMS
        for (int axis = 0; axis < 2; axis++) {
            z[axis][j] = -factor->lower[j][1 + axis];
            UNROLL_TERMS
            for (int k = TERMS(1); k < j; k++)
                z[axis][j] = real_fma(-factor->lower[j][k], z[axis][k], z[axis][j]);
            leverage += z[axis][j] * z[axis][j] * factor->inverse_pivot[j] /
                        factor->inverse_pivot[1 + axis];
        }
        if (X_POWER[j] > 0) /* not the last term of its degree */
            continue;
        trust =
            vec_min(trust, vec_fade(to_vec(leverage) * (float)(1 / fit->slope_limit[Y_POWER[j]])));
        UNROLL_TERMS
        for (int k = TERMS(Y_POWER[j] - 1); k <= j; k++)
            factor->gain[k] = -real_max(
                -factor->gain[k], -to_real(trust) * (factor->inverse_pivot[k] * factor->gain[0]));
    }
}

INLINE void substitute_back(int degree, const MlsFactor *factor, Real *x)
{
    UNROLL_TERMS
    for (int j = TERMS(degree) - 1; j >= 0; j--) {
        x[j] *= factor->gain[j];
        /* The newest term comes last, so that the others need not wait for it. */
        UNROLL_TERMS
        for (int k = TERMS(degree) - 1; k > j; k--)
            x[j] = real_fma(-factor->lower[k][j], x[k], x[j]);
    }
}

/* Turns the right side into the coefficients of eq. 17. */
INLINE void solve_surface(int degree, const MlsFactor *factor, Real *x)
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
INLINE void solve_centre(int degree, const MlsFactor *factor, Real *q)
{
    UNROLL_TERMS
    for (int j = 0; j < TERMS(degree); j++)
        q[j] = factor->z[j];
    substitute_back(degree, factor, q);
}

typedef struct {
    Real gram[TERMS(2 * MAX_DEGREE)], q[MAX_TERMS];
    MlsSupport support;
} MlsCentre;

/* Each term waits for a division in the one before, so two systems take turns. They round as
 * they would alone. */
INLINE void solve_centre_pair(int degree, const Fit *fit, MlsCentre pair[2])
{
    MlsFactor factors[2];
    factor_begin(pair[0].gram, &factors[0]);
    factor_begin(pair[1].gram, &factors[1]);
    UNROLL_TERMS
    for (int j = 1; j < TERMS(degree); j++) {
        factor_add_term(j, fit, pair[0].gram, &factors[0]);
        factor_add_term(j, fit, pair[1].gram, &factors[1]);
    }
    UNROLL
    for (int i = 0; i < 2; i++) {
        Real q[MAX_TERMS];
        solve_centre(degree, &factors[i], q);
        memcpy(pair[i].q, q, TERMS(degree) * sizeof *q);
        pair[i].support = factor_support(pair[i].gram, &factors[i]);
    }
}

NOINLINE void find_centre_pair(const Fit *fit, MlsCentre pair[2])
{
    FOR_DEGREE(fit->degree, solve_centre_pair, fit, pair);
}

/* As solve_centre_pair, for a slope. The solve is symmetric, so a unit right side gives its q. */
INLINE void solve_slope(int degree, const Fit *fit, MlsCentre *centre)
{
    MlsFactor factor;
    centre->support = factorise(degree, fit, centre->gram, &factor);
    factor_fade_by_slope(degree, fit, &factor);
    for (int j = 0; j < TERMS(degree); j++)
        centre->q[j] = real_all(j == fit->result_term);
    solve_surface(degree, &factor, centre->q);
}

NOINLINE void find_slope_pair(const Fit *fit, MlsCentre pair[2])
{
    for (int i = 0; i < 2; i++)
        FOR_DEGREE(fit->degree, solve_slope, fit, &pair[i]);
}
