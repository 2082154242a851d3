/* How the pixels of a picture lie in memory: bands interleaved, samples in the machine's order. */
#pragma once

#include <glib.h>
#include <math.h>
#include <stdbool.h>

typedef enum {
    SAMPLE_UNSIGNED,
    SAMPLE_SIGNED,
    SAMPLE_FLOAT
} SampleKind;

/* A sample takes 1, 2, 4 or 8 bytes, which only an unsigned one may not fill. */
typedef struct {
    SampleKind kind;
    int bits;
} SampleType;

typedef struct {
    int width, height;
    SampleType type;
    int bands;
    int colours;        /* the first bands: 1 for grey, 3 for RGB */
    int alpha;          /* its band; 0 if there is none */
    bool premultiplied; /* by alpha */
    bool inverted;      /* the lowest value is white */
} Layout;

/* The values that stand for "no data": a file's own, and the user's. */
typedef struct {
    int count;
    double values[2];
    double slack[2]; /* how far a sample may be from each */
} Nodata;

static inline int sample_size(SampleType type)
{
    return type.bits <= 8 ? 1 : type.bits <= 16 ? 2 : type.bits <= 32 ? 4 : 8;
}

static inline bool sample_types_equal(SampleType a, SampleType b)
{
    return a.kind == b.kind && a.bits == b.bits;
}

/* Zeros, for a row or a tile. Release them with g_free. */
void *samples_new(size_t count, size_t size);

/* Black and white: the ends of an integer's range, and 0 and 1 for a float. */
double sample_black(SampleType type);
double sample_white(SampleType type);

double sample_load(SampleType type, const void *samples, size_t index);

/* Rounds, and cuts to the range of the type. */
void sample_store(SampleType type, void *samples, size_t index, double value);

/* What `value` would be if it were stored. */
double sample_rounded(SampleType type, double value);

/* Grey or RGB, and alpha after that. */
Layout layout_plain(int width, int height, SampleType type, int colours, bool alpha);

static inline size_t layout_pixel_size(const Layout *layout)
{
    return (size_t)layout->bands * sample_size(layout->type);
}

static inline size_t layout_row_size(const Layout *layout)
{
    return layout->width * layout_pixel_size(layout);
}

/* Bands that are neither colour nor alpha. */
static inline int layout_further_bands(const Layout *layout)
{
    return layout->bands - layout->colours - (layout->alpha > 0);
}

/* Whether pixels of the one are pixels of the other. */
bool layout_pixels_equal(const Layout *a, const Layout *b);

/* Refuses what a header claims if that is nothing, or beyond the limits. */
bool layout_check_size(guint64 width, guint64 height, guint64 bands, int sample_bytes,
                       GError **error);

/* Adds `value` as `type` holds it. False if it cannot, so that no sample has that value. */
bool nodata_add(Nodata *nodata, SampleType type, double value);

static inline bool nodata_matches(const Nodata *nodata, double value)
{
    for (int i = 0; i < nodata->count; i++)
        if (fabs(value - nodata->values[i]) <= nodata->slack[i])
            return true;
    return false;
}
