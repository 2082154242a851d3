/* Small arithmetic on single numbers. */
#pragma once

static inline int int_min(int a, int b)
{
    return a < b ? a : b;
}

static inline int int_max(int a, int b)
{
    return a > b ? a : b;
}

/* Gives `low` if that is above `high`. */
static inline int int_clamp(int n, int low, int high)
{
    return int_max(low, int_min(n, high));
}

/* For n >= 0. */
static inline int round_up(int n, int multiple)
{
    return (n + multiple - 1) / multiple * multiple;
}

/* Rounds down, where / rounds towards zero. For divisor > 0. */
static inline int floor_divide(int n, int divisor)
{
    return n / divisor - (n % divisor < 0);
}

/* The length of the fewest equal parts that are at most `most` long, for tiles without a
 * sliver at the end. */
static inline int equal_part(int length, int most)
{
    const int parts = round_up(length, most) / most;
    return round_up(length, parts) / parts;
}

/* Unlike fmin and fmax, these are one instruction. Min and max give b where either is NaN, and so
 * a clamp gives `low`. */
static inline float float_min(float a, float b)
{
    return a < b ? a : b;
}

static inline float float_max(float a, float b)
{
    return a > b ? a : b;
}

static inline float float_clamp(float value, float low, float high)
{
    return float_min(float_max(value, low), high);
}

static inline double double_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double double_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double double_clamp(double value, double low, double high)
{
    return double_min(double_max(value, low), high);
}

/* From a at t = 0 to b at 1, for numbers and vectors alike. Reads `a` twice. */
#define LERP(a, b, t) ((a) + (t) * ((b) - (a)))

/* Along two rows, and then between them. */
#define BILERP(top_left, top_right, bottom_left, bottom_right, across, down)                       \
    LERP(LERP(top_left, top_right, across), LERP(bottom_left, bottom_right, across), down)
