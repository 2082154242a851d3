#include "batch/files/layout.h"

#include <float.h>
#include <math.h>

#include "batch/failure.h"

#define MAX_SIDE 524288 /* as in GIMP */
#define MAX_PIXELS 2e9
#define MAX_BANDS 2048
#define MAX_BYTES 32e9
#define MAX_ROW_BYTES 64e6 /* a row must fit in memory a few times */

#define HALF_MAX 65504
#define HALF_EPSILON 0x1p-10
#define SIX_DIGITS 2e-6 /* what they leave of the largest float or double */
#define SIX_DIGIT_MAX 3.40282e38F

void *samples_new(size_t count, size_t size)
{
    return g_malloc0_n(count, size);
}

double sample_black(SampleType type)
{
    return type.kind == SAMPLE_SIGNED ? -(double)((guint64)1 << (type.bits - 1)) : 0;
}

double sample_white(SampleType type)
{
    if (type.kind == SAMPLE_FLOAT)
        return 1;
    return (double)(G_MAXUINT64 >> (64 - type.bits + (type.kind == SAMPLE_SIGNED)));
}

static double from_half(guint16 half)
{
    const int exponent = half >> 10 & 31, fraction = half & 1023;
    const double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                        : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                       : ldexp(fraction, -24);
    return half >> 15 ? -size : size;
}

static guint16 to_half(double value)
{
    const int sign = signbit(value) ? 0x8000 : 0;
    if (!isfinite(value))
        return sign | (isnan(value) ? 0x7e00 : 0x7c00);
    const double size = MIN(fabs(value), HALF_MAX);
    const int exponent = size < 0x1p-14 ? -14 : ilogb(size);
    /* The leading bit of the fraction carries into the exponent. */
    return sign | (((exponent + 14) << 10) + (int)rint(ldexp(size, 10 - exponent)));
}

double sample_load(SampleType type, const void *samples, size_t index)
{
#define AT(T) ((double)((const T *)samples)[index])
    const bool is_signed = type.kind == SAMPLE_SIGNED, is_float = type.kind == SAMPLE_FLOAT;
    switch (sample_size(type)) {
    case 1:
        return is_signed ? AT(gint8) : AT(guint8);
    case 2:
        return is_float    ? from_half(((const guint16 *)samples)[index])
               : is_signed ? AT(gint16)
                           : AT(guint16);
    case 4:
        return is_float ? AT(float) : is_signed ? AT(gint32) : AT(guint32);
    default:
        return is_float ? AT(double) : is_signed ? AT(gint64) : AT(guint64);
    }
#undef AT
}

/* In two's complement. The largest 64-bit numbers are no doubles, hence the comparison. */
static guint64 nearest_integer(SampleType type, double value)
{
    const double whole = floor(value + 0.5), black = sample_black(type);
    if (whole >= sample_white(type))
        return G_MAXUINT64 >> (64 - type.bits + (type.kind == SAMPLE_SIGNED));
    const double cut = whole > black ? whole : black;
    return cut < 0 ? (guint64)(gint64)cut : (guint64)cut;
}

void sample_store(SampleType type, void *samples, size_t index, double value)
{
    const int size = sample_size(type);
    if (type.kind == SAMPLE_FLOAT && size == 8) {
        ((double *)samples)[index] = value;
    } else if (type.kind == SAMPLE_FLOAT && size == 4) {
        ((float *)samples)[index] =
            (float)(isfinite(value) ? CLAMP(value, -FLT_MAX, FLT_MAX) : value);
    } else {
        const guint64 bits =
            type.kind == SAMPLE_FLOAT ? to_half(value) : nearest_integer(type, value);
        if (size == 1)
            ((guint8 *)samples)[index] = (guint8)bits;
        else if (size == 2)
            ((guint16 *)samples)[index] = (guint16)bits;
        else if (size == 4)
            ((guint32 *)samples)[index] = (guint32)bits;
        else
            ((guint64 *)samples)[index] = bits;
    }
}

double sample_rounded(SampleType type, double value)
{
    union {
        guint16 u16;
        guint32 u32;
        guint64 u64;
        float single;
        double twice;
    } room = {.u64 = 0};
    sample_store(type, &room, 0, value);
    return sample_load(type, &room, 0);
}

Layout layout_plain(int width, int height, SampleType type, int colours, bool alpha)
{
    return (Layout){width, height, type, colours + alpha, colours, .alpha = alpha ? colours : 0};
}

bool layout_pixels_equal(const Layout *a, const Layout *b)
{
    return sample_types_equal(a->type, b->type) && a->bands == b->bands &&
           a->colours == b->colours && a->alpha == b->alpha &&
           a->premultiplied == b->premultiplied && a->inverted == b->inverted;
}

bool layout_check_size(guint64 width, guint64 height, guint64 bands, int sample_bytes,
                       GError **error)
{
    const double across = (double)width, down = (double)height;
    const double row = across * (double)bands * sample_bytes;
    if (width == 0 || height == 0 || bands == 0)
        return fail(error, "the file is damaged: it claims to have no pixels");
    if (width > MAX_SIDE || height > MAX_SIDE || across * down > MAX_PIXELS)
        return fail(error,
                    "it is too large: it claims %.0f x %.0f pixels, and the limit is %.0f "
                    "megapixels and %d on a side",
                    across, down, MAX_PIXELS / 1e6, MAX_SIDE);
    if (bands > MAX_BANDS || row > MAX_ROW_BYTES || row * down > MAX_BYTES)
        return fail(error,
                    "it is too large: it claims %.0f bands of %.0f x %.0f pixels, and the limit is "
                    "%d bands, %.0f MB in a row and %.0f GB in all",
                    (double)bands, across, down, MAX_BANDS, MAX_ROW_BYTES / 1e6, MAX_BYTES / 1e9);
    return true;
}

static bool is_about(double value, double largest)
{
    return fabs(fabs(value) / largest - 1) < SIX_DIGITS;
}

bool nodata_add(Nodata *nodata, SampleType type, double value)
{
    const bool floats = type.kind == SAMPLE_FLOAT;
    if (floats && !isfinite(value))
        return true; /* which is missing anyway */
    /* The lowest float is a common choice. It is often written with only six digits, and ArcGIS
     * takes one two steps above it, so all that near count. A float cannot hold the lowest double,
     * and gets its own. */
    const bool extreme =
        floats && type.bits >= 32 && (is_about(value, FLT_MAX) || is_about(value, DBL_MAX));
    double stored = sample_rounded(type, value);
    if (extreme && type.bits == 32 && fabs(stored) == SIX_DIGIT_MAX)
        stored = copysign(FLT_MAX, value);
    /* Cut to the type's range, or rounded to 0, it would be a value that it does not mean. */
    if (!extreme && fabs(stored - value) > (floats ? fabs(value) * HALF_EPSILON : 0))
        return false;
    nodata->slack[nodata->count] = extreme ? fabs(stored) * SIX_DIGITS : 0;
    nodata->values[nodata->count++] = stored;
    return true;
}
