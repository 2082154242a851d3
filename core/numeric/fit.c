#include "numeric/fit.h"

#include <math.h>
#include <string.h>

/* The polynomial u(x, .) of each channel. The basis is shifted to x (eq. 5), so u(x) = c[0]. */
typedef struct {
    double c[REFIT_MAX_CHANNELS][FIT_MAX_TERMS];
} FitSurface;

static void list_terms(Fit *fit)
{
    fit->terms = 1;
    for (int parent = 0; fit->term[parent].degree < fit->degree; parent++) {
        for (int axis = fit->term[parent].axis; axis < fit->dimensions; axis++) {
            fit->term[fit->terms].parent = parent;
            fit->term[fit->terms].axis = axis;
            fit->term[fit->terms++].degree = fit->term[parent].degree + 1;
        }
    }
}

/* In the corner of an evenly filled box, a product of Legendre polynomials adds the product of
 * their 2n + 1 to the leverage. Nowhere on a full grid is it higher. */
static double corner_leverage(int dimensions, int degree)
{
    double sum = 0;
    for (int i = 0; i <= degree; i++)
        for (int j = 0; j <= (dimensions > 1 ? degree - i : 0); j++)
            for (int k = 0; k <= (dimensions > 2 ? degree - i - j : 0); k++)
                sum += (2 * i + 1) * (2 * j + 1) * (2 * k + 1);
    return sum;
}

/* Likewise in 2-D, where the slope of the polynomial of degree n ends at n (n + 1) / 2. */
static double corner_slope_leverage(int degree)
{
    double sum = 0;
    for (int i = 1; i <= degree; i++)
        for (int j = 0; j <= degree - i; j++)
            sum += (2 * i + 1) * (2 * j + 1) * i * i * (i + 1) * (i + 1) / 4.0;
    return 1 + 2 * (sum / 3 - 1);
}

Fit fit_new(const RefitMlsOptions *options, int dimensions, int channels, bool scattered,
            const Cholesky *cholesky)
{
    Fit fit = {.dimensions = dimensions,
               .channels = channels,
               .degree = options->degree,
               .iterations = options->method == REFIT_MLS_PLAIN ? 0 : options->iterations,
               .method = options->method,
               .loss = options->loss,
               .m = options->m,
               .ridge = 1e-10,
               .cholesky = cholesky};
    list_terms(&fit);

    /* A scattered window has given way to a wider one before it starts to lose a degree. */
    const double slack = scattered ? 1.5 * FIT_FADED : 1;
    for (int degree = 1; degree <= fit.degree; degree++) {
        fit.limit[degree] = slack * 1.1 * corner_leverage(dimensions, degree);
        fit.slope_limit[degree] = slack * 1.1 * corner_slope_leverage(degree);
    }
    fit.window_limit = fit.degree ? fit.limit[fit.degree] / slack : 2;
    /* One knot near the rim, and an average one for each further term. With fewer, the fit goes
     * through its knots, which show as specks. */
    fit.least_weight = 0.025 + 0.25 * (fit.terms - 1);
    return fit;
}

double fit_weight(RefitWeight weight, int dimensions, const double *offset)
{
    /* A knot exactly on the rim counts, however its offset was rounded. */
    const double reach = FIT_REACH * (1 + 1e-12);
    double square = 0, largest = 0;
    for (int axis = 0; axis < dimensions; axis++) {
        square += offset[axis] * offset[axis];
        largest = fmax(largest, fabs(offset[axis]));
    }
    if (weight == REFIT_WEIGHT_BOX)
        return largest <= reach;
    if (weight == REFIT_WEIGHT_GAUSSIAN)
        return square <= reach * reach ? exp(-square / 2) : 0;
    const double t = sqrt(square) / FIT_REACH, rest = (1 - t) * (1 - t);
    return t < 1 - 1e-12 ? rest * rest * (4 * t + 1) : 0;
}

/* 1 up to the limit, and 0 from FIT_FADED times the limit. */
static double fade(double value, double limit)
{
    return fmin(fmax((FIT_FADED - value / limit) / (FIT_FADED - 1), 0), 1);
}

double fit_window_trust(const Fit *fit, FitSupport support)
{
    const double limit = fmin(fit->window_limit, 1 + FIT_LEVERAGE_PER_KNOT * support.weight);
    return fade(support.leverage, limit) * (1 - fade(support.weight, fit->least_weight));
}

static void evaluate_basis(const Fit *fit, const FitKnot *knot, double *phi)
{
    phi[0] = 1;
    for (int j = 1; j < fit->terms; j++)
        phi[j] = phi[fit->term[j].parent] * knot->offset[fit->term[j].axis];
}

/* f(x_k) - u(x, x_k) for eq. 26 and f(x_k) - u(x) for eq. 28, squared, as the mean over the
 * channels. */
static double squared_residual(const Fit *fit, const FitSurface *u, const FitKnot *knot,
                               const double *phi)
{
    double sum = 0;
    const bool whole_surface = fit->method == REFIT_MLS_ROBUST_RESIDUAL;
    for (int channel = 0; channel < fit->channels; channel++) {
        double residual = knot->value[channel];
        for (int j = 0; j < (whole_surface ? fit->terms : 1); j++)
            residual -= u->c[channel][j] * phi[j];
        sum += residual * residual;
    }
    return sum / fit->channels;
}

static double least_square(const Fit *fit, const FitSurface *u, const FitKnot *knots, size_t count)
{
    double least = INFINITY, phi[FIT_MAX_TERMS];
    for (size_t k = 0; k < count; k++) {
        evaluate_basis(fit, &knots[k], phi);
        least = fmin(least, squared_residual(fit, u, &knots[k], phi));
    }
    return least;
}

/* rho' of eq. 22 or 23, up to a factor. The one that `least` brings keeps eq. 23 from underflowing
 * at every knot. */
static double robust_weight(const Fit *fit, double square, double least)
{
    const double epsilon = FIT_L1_EPSILON * fit->m;
    if (fit->loss == REFIT_LOSS_L1)
        return epsilon / sqrt(square + epsilon * epsilon);
    return exp((least - square) / (2 * fit->m * fit->m));
}

/* Phi W D Phi^T and Phi W D f, where D holds the robust weights from `previous`, if given. */
static void normal_equations(const Fit *fit, const FitKnot *knots, size_t count,
                             const FitSurface *previous, double least, double *gram,
                             FitSurface *right)
{
    const int n = fit->terms;
    memset(gram, 0, sizeof *gram * n * n);
    for (int channel = 0; channel < fit->channels; channel++)
        memset(right->c[channel], 0, sizeof(double) * n);

    for (const FitKnot *knot = knots; knot < knots + count; knot++) {
        double phi[FIT_MAX_TERMS], weight = knot->weight;
        evaluate_basis(fit, knot, phi);
        if (previous)
            weight *= robust_weight(fit, squared_residual(fit, previous, knot, phi), least);
        for (int j = 0; j < n; j++) {
            const double weighted = weight * phi[j];
            for (int i = j; i < n; i++)
                gram[j * n + i] += weighted * phi[i];
            for (int channel = 0; channel < fit->channels; channel++)
                right->c[channel][j] += weighted * knot->value[channel];
        }
    }
}

/* The factor's linear columns are axes along which the slope of degree 1 has variance 1. */
static void fade_by_slope(const Fit *fit, const double *factor, int used, double *trust)
{
    const int n = fit->terms, linear = 1 + fit->dimensions;
    double z[FIT_MAX_DIMENSIONS][FIT_MAX_TERMS] = {0}, leverage = 1;
    for (int a = 1; a < linear && used > linear; a++) {
        memcpy(z[a - 1] + a, factor + a * n + a, (linear - a) * sizeof *factor);
        fit->cholesky->forward(factor, n, used, z[a - 1]);
    }
    for (int j = linear; j < used; j++) {
        const int degree = fit->term[j].degree;
        for (int axis = 0; axis < fit->dimensions; axis++)
            leverage += z[axis][j] * z[axis][j];
        trust[degree] =
            fmin(fmin(trust[degree - 1], trust[degree]), fade(leverage, fit->slope_limit[degree]));
    }
}

/* Eq. 17, in place. The leading blocks of one Cholesky factor solve all the lower degrees, so
 * scaling the terms between the two triangular solves blends those solutions. */
static FitSupport solve(const Fit *fit, double *gram, FitSurface *u)
{
    const int n = fit->terms;
    const double total = gram[0];
    for (int j = 1; j < n; j++)
        gram[j * n + j] += fit->ridge * (gram[j * n + j] + FIT_RIDGE_FLOOR * total);
    const int used = fit->cholesky->factor(gram, n);

    double z[FIT_MAX_TERMS] = {1}, trust[FIT_MAX_DEGREE + 1] = {1}, leverage = 1;
    fit->cholesky->forward(gram, n, used, z);
    for (int j = 1; j < n; j++) {
        const int degree = fit->term[j].degree;
        leverage += j < used ? total * z[j] * z[j] : INFINITY;
        trust[degree] = fmin(trust[degree - 1], fade(leverage, fit->limit[degree]));
    }
    if (fit->result_term > 0)
        fade_by_slope(fit, gram, used, trust);

    for (int channel = 0; channel < fit->channels; channel++) {
        double *c = u->c[channel];
        fit->cholesky->forward(gram, n, used, c);
        for (int j = 0; j < n; j++)
            c[j] *= trust[fit->term[j].degree];
        fit->cholesky->backward(gram, n, used, c);
    }
    return (FitSupport){total, leverage};
}

FitSupport fit_point(const Fit *fit, const FitKnot *knots, size_t count, const double *start,
                     double *value)
{
    if (count == 0)
        return (FitSupport){0, INFINITY};
    double gram[FIT_MAX_TERMS * FIT_MAX_TERMS];
    FitSurface surfaces[2], *u = &surfaces[0];

    normal_equations(fit, knots, count, NULL, 0, gram, u);
    const FitSupport support = solve(fit, gram, u);
    if (start && fit->iterations > 0) {
        *u = (FitSurface){0};
        for (int channel = 0; channel < fit->channels; channel++)
            u->c[channel][0] = start[channel];
    }

    for (int i = 1; i <= fit->iterations; i++) {
        FitSurface *next = &surfaces[i % 2];
        normal_equations(fit, knots, count, u, 0, gram, next);
        if (gram[0] < FIT_FAINT)
            normal_equations(fit, knots, count, u, least_square(fit, u, knots, count), gram, next);
        solve(fit, gram, next);
        u = next;
    }
    for (int channel = 0; channel < fit->channels; channel++)
        value[channel] = u->c[channel][fit->result_term];
    return support;
}
