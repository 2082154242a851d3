/* librefit: image restoration and scattered data by local fits.
 * SPDX-License-Identifier: LGPL-3.0-or-later
 *
 * The library never aborts, prints or keeps global state. Any function may run in several
 * threads at once, each with its own RefitRun.
 *
 * A struct that begins with `size` may grow in later releases. Fill it with its init function,
 * as in refit_mls_options_init(&options, sizeof options), then set what you need. A program
 * built with an older header gets the defaults for the options that it lacks, and measurements
 * that are right without the fields that it lacks.
 *
 * The result of an analyse step is an opaque object that never changes, so threads may share it.
 * RefitLook is the model for every new one, here RefitThing:
 *
 *   RefitStatus refit_FILTER_analyse(options, sources..., RefitThing **thing, RefitRun *run);
 *   size_t refit_thing_to_text(const RefitThing *thing, char *text, size_t size);
 *   RefitStatus refit_thing_from_text(const char *text, RefitThing **thing, RefitRun *run);
 *   void refit_thing_free(RefitThing *thing);
 *
 * After an error *thing is NULL, which may be freed. The text is one line of ASCII, the same in
 * every locale, written as by snprintf; every later release reads it back to the same pixels. Only
 * objects that are stored have one. Accessors, as refit_look_pairing, tell what was found.
 * RefitNoise and RefitPattern are older than this rule, and stay open structs.
 */
#ifndef REFIT_H
#define REFIT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifndef _WIN32
#define REFIT_API __attribute__((visibility("default")))
#elif defined REFIT_BUILDING
#define REFIT_API __declspec(dllexport)
#else
#define REFIT_API
#endif

/* ---- Calls --------------------------------------------------------------------------------- */

typedef enum {
    REFIT_OK = 0,
    REFIT_ERROR_ARGUMENT = 1,    /* a value is out of range, or buffers do not fit together */
    REFIT_ERROR_MEMORY = 2,      /* an allocation failed */
    REFIT_ERROR_CANCELLED = 3,   /* the progress callback returned false */
    REFIT_ERROR_UNSUPPORTED = 4, /* too large for the method, or REFIT_ISA is not available */
    REFIT_ERROR_DATA = 5,        /* the data allow no result, as when nothing is known */
    REFIT_ERROR_READ = 6,        /* a RefitSource's callback returned false */
    REFIT_ERROR_TOO_LARGE = 7,   /* more pixels are missing than can be healed */
} RefitStatus;

/* How a call runs, and why it failed. NULL means all cores and no callback. */
typedef struct {
    size_t size;
    int threads; /* 0 is one for each core */
    /* Called on the calling thread about every 10 ms; returning false cancels. May be NULL. */
    bool (*progress)(void *user, double fraction);
    void *user;
    char message[256]; /* after an error, its cause in English */
} RefitRun;

REFIT_API void refit_run_init(RefitRun *run, size_t size);

/* ---- Pixels -------------------------------------------------------------------------------- */

#define REFIT_MAX_CHANNELS 4
/* Every edge of a rectangle lies within this distance of the origin. */
#define REFIT_MAX_COORDINATE (1 << 24)

typedef struct {
    int x, y, width, height;
} RefitRect;

/* A rectangle of an image, as interleaved floats.
 *
 * A filter computes output->rect, which lies inside input->rect, and takes the edge of the input
 * as the edge of the image. Give it the output rectangle grown by the filter's margin and cut to
 * the image, and every tiling yields the same pixels. Input and output have the same channels
 * and alpha, and do not overlap in memory. After an error the output is undefined.
 *
 * A pixel with a NaN or infinite value is never used as a sample. Neither is one with a number
 * beyond 1e30, but that never counts as missing.
 *
 * Values may be on any scale: with the options that are in their unit scaled along, the result is
 * scaled too. Where a filter needs black and white, they are 0 and 1 in a picture that has values
 * of that order, and else 0 and the largest value. */
typedef struct {
    float *pixels;    /* the top left pixel of rect */
    ptrdiff_t stride; /* floats from one row to the next; 0 if the rows are packed */
    RefitRect rect;
    int channels; /* 1 to REFIT_MAX_CHANNELS, without alpha */
    bool alpha;   /* one more float ends each pixel: its confidence, 0 to 1, not premultiplied */
} RefitBuffer;

/* A whole image that an analyse step reads piece by piece. */
typedef struct {
    RefitRect rect;
    int channels;
    bool alpha;
    /* Fills `piece`, which lies inside rect and has its stride set. Called on the calling thread
     * only; returning false ends the step. */
    bool (*read)(void *user, const RefitBuffer *piece);
    void *user;
} RefitSource;

/* A source that reads from `buffer`, which must outlive it. */
REFIT_API RefitSource refit_buffer_source(const RefitBuffer *buffer);

/* ---- Random subsampling -------------------------------------------------------------------- */

/* Whether pixel (x, y) is among the given fraction of all pixels that `seed` keeps as knots.
 * A larger fraction keeps all that a smaller one does. */
REFIT_API bool refit_is_knot(uint32_t seed, double fraction, int x, int y);

/* ---- Moving least squares (equation numbers are Fenn and Steidl's) ------------------------- */

typedef enum {
    REFIT_MLS_PLAIN = 0,            /* eq. 17 and 18 */
    REFIT_MLS_ROBUST_RESIDUAL = 1,  /* eq. 26 */
    REFIT_MLS_ROBUST_BILATERAL = 2, /* eq. 28 */
} RefitMlsMethod;

/* Each ends 3 sigma from its centre. */
typedef enum {
    REFIT_WEIGHT_GAUSSIAN = 0, /* exp(-r^2 / 2 sigma^2) on a disc */
    REFIT_WEIGHT_WENDLAND = 1, /* (1 - t)^4 (4t + 1), t = r / 3 sigma */
    REFIT_WEIGHT_BOX = 2,      /* 1 on a square */
} RefitWeight;

typedef enum {
    REFIT_LOSS_WELSCH = 0, /* eq. 23 */
    REFIT_LOSS_L1 = 1,     /* eq. 22, with epsilon = m / 10 */
} RefitLoss;

typedef enum {
    REFIT_START_MLS = 0,
    REFIT_START_PIXEL = 1,
} RefitStart;

typedef struct {
    size_t size;
    RefitMlsMethod method;
    double sigma;   /* width of the weight in pixels, 0.3 to 64 */
    double m;       /* differences well above m count as edges; 1e-30 to 1e30 */
    int degree;     /* s, 0 to 4 */
    int iterations; /* of the robust methods, 0 to 100 */
    RefitWeight weight;
    RefitLoss loss;
    RefitStart start;
    double sample_fraction; /* share of the pixels kept as knots, 0.0001 to 1 */
    uint32_t seed;
} RefitMlsOptions;

REFIT_API void refit_mls_options_init(RefitMlsOptions *options, size_t size);

/* Pixels of input needed on each side of the output; -1 if the options are not valid. */
REFIT_API int refit_mls_margin(const RefitMlsOptions *options);

/* Alpha is copied, and so is a pixel of confidence 0 or with no knot in reach. */
REFIT_API RefitStatus refit_mls(const RefitMlsOptions *options, const RefitBuffer *input,
                                const RefitBuffer *output, RefitRun *run);

/* The slopes of the polynomial whose value refit_mls gives, per pixel to the right and downwards.
 * Each output is as in refit_mls, with the same margin; either may be NULL. Where that copies a
 * value, the slope is 0, or NaN if the value is not finite. The degree is at least 1, and
 * falls where the pixels around do not determine the slope. */
REFIT_API RefitStatus refit_mls_gradient(const RefitMlsOptions *options, const RefitBuffer *input,
                                         const RefitBuffer *along_x, const RefitBuffer *along_y,
                                         RefitRun *run);

/* ---- Digital total variation (equation numbers are Sarra's) -------------------------------- */

typedef struct {
    size_t size;
    double lambda;    /* fit to the input, up to 1e30; 0 is from the noise (eq. 13) */
    int iterations;   /* 0 to 500 */
    double tolerance; /* stop at this relative change (eq. 12), up to 1; 0 never stops early */
    double threshold; /* filter only where the indicator (eq. 23) exceeds it; 0 is everywhere */
} RefitDtvOptions;

REFIT_API void refit_dtv_options_init(RefitDtvOptions *options, size_t size);

/* Settles what depends on the whole image: replaces a lambda of 0, and turns a tolerance into a
 * number of iterations. Call it once, then give the changed options to every tile. */
REFIT_API RefitStatus refit_dtv_analyse(RefitDtvOptions *options, const RefitSource *image,
                                        RefitRun *run);

/* Pixels of input needed on each side of the output; -1 if the options are not valid. */
REFIT_API int refit_dtv_margin(const RefitDtvOptions *options);

/* Options that are not settled yet are settled on `input`. Alpha is copied, and so is a pixel
 * that is no sample. */
REFIT_API RefitStatus refit_dtv(const RefitDtvOptions *options, const RefitBuffer *input,
                                const RefitBuffer *output, RefitRun *run);

/* ---- Measuring noise ----------------------------------------------------------------------- */

#define REFIT_NOISE_SCALES 5
#define REFIT_NOISE_LEVELS 8
#define REFIT_NOISE_PLACES 8
/* Bytes that the text of any measurement fits in, in later releases too. */
#define REFIT_NOISE_TEXT_SIZE 8192

/* How JPEG compressed an image, as far as its pixels show it. */
typedef struct {
    int x, y;                        /* a corner of a block of luma and of chroma, 0 to 15 */
    int chroma_width, chroma_height; /* pixels in one sample of chroma, 1 or 2 */
    /* The quantisation of luma and chroma in 8-bit levels, by vertical and then horizontal
     * frequency. All are 0 if the image shows none. */
    float step[2][8][8];
} RefitJpegTrace;

/* What was measured in an image. Noise is a standard deviation on the scale of the pixel values.
 * After refit_noise_init it describes an image without noise. */
typedef struct {
    size_t size;
    /* A summary, to show. Independent noise of s in each channel gives s for all three. */
    float sigma;    /* RMS over the channels */
    float luma;     /* of the brightness */
    float chroma;   /* of the colour; 0 in a grey image */
    float impulses; /* share of the pixels that are impulses, 0 to 1 */

    /* Luma, then chroma, in detail of about 0.44, 0.27, 0.135, 0.068 and 0.034 cycles a pixel.
     * White noise is the same in each. */
    float by_scale[2][REFIT_NOISE_SCALES];
    /* A factor on these, at levels of brightness spaced evenly from darkest to brightest. */
    float by_brightness[REFIT_NOISE_LEVELS];
    float darkest, brightest;
    float clipping;    /* how far the noise was cut off at 0 and 1, from 0 to 1 */
    float salt_pepper; /* share of the impulses that are stuck at 0 or 1 */
    bool grey;         /* the channels are equal, and count as one */
    bool bounded;      /* the values lie in 0..1 */

    /* 2, or 1 for a measurement of the first release, which lacks what follows. Denoise gives that
     * one the pixels that it gave then. Wide, so that it lies beyond that release's padding. */
    int64_t version;
    /* A further factor on the noise, at the centres of equal cells of `area`, row by row. */
    float by_place[REFIT_NOISE_PLACES][REFIT_NOISE_PLACES];
    RefitRect area;
    /* Above 0 in a colour image whose values are proportional to light. The scales and factors are
     * then those of (sqrt(value + toe) - sqrt(toe)) / (sqrt(1 + toe) - sqrt(toe)). */
    float toe;
    RefitJpegTrace jpeg;
    bool dithered; /* tones are drawn with dots, which are no impulses */
    /* What stands for 1 in clipping, salt_pepper, bounded and jpeg, such as the white of 12 bits
     * stored in 16. It is 1 for an ordinary picture. */
    double unit;
} RefitNoise;

REFIT_API void refit_noise_init(RefitNoise *noise, size_t size);

/* Reads at most four megapixels, spread over the image, and passes over pixels that are
 * transparent, NaN or infinite. An image with too few others has no noise. */
REFIT_API RefitStatus refit_noise_measure(RefitNoise *noise, const RefitSource *image,
                                          RefitRun *run);

/* The quality, 1 to 100, at which libjpeg's quantisation is nearest to that of the measurement; 0
 * if that shows no JPEG or is not valid. */
REFIT_API int refit_noise_jpeg_quality(const RefitNoise *noise);

/* One line of ASCII, the same in every locale, to store a measurement. Every later release reads
 * it back to the same bits. `text` has room for REFIT_NOISE_TEXT_SIZE bytes. */
REFIT_API RefitStatus refit_noise_to_text(const RefitNoise *noise, char *text, RefitRun *run);

/* After an error, `noise` is as it was. */
REFIT_API RefitStatus refit_noise_from_text(RefitNoise *noise, const char *text, RefitRun *run);

/* Sets sigma and m to what removes this noise best with the other options as they are. */
REFIT_API RefitStatus refit_mls_suggest(RefitMlsOptions *options, const RefitNoise *noise,
                                        RefitRun *run);

/* ---- Denoise ------------------------------------------------------------------------------- */

typedef enum {
    REFIT_IMPULSES_AUTO = 0, /* those that the measurement shows to be no part of the picture */
    REFIT_IMPULSES_ON = 1,   /* every lone outlier, though it may be a star */
    REFIT_IMPULSES_OFF = 2,
} RefitImpulses;

typedef enum {
    REFIT_EFFORT_NORMAL = 0,
    REFIT_EFFORT_BEST = 1,
} RefitEffort;

typedef enum {
    REFIT_JPEG_AUTO = 0, /* removes the artefacts of a compression that the measurement shows */
    REFIT_JPEG_OFF = 1,
} RefitJpeg;

typedef struct {
    size_t size;
    double noise;    /* white noise on the scale of the values, up to 1e30; 0 is as measured */
    double strength; /* 0 to 4; 1 removes the noise that is there, and 0 changes nothing */
    double chroma;   /* multiplies the strength for colour noise, 0 to 4 */
    RefitImpulses impulses;
    RefitEffort effort;
    RefitJpeg jpeg;
} RefitDenoiseOptions;

REFIT_API void refit_denoise_options_init(RefitDenoiseOptions *options, size_t size);

/* Pixels of input needed on each side of the output; -1 if an argument is not valid. With NULL
 * for `noise`, enough for any measurement. */
REFIT_API int refit_denoise_margin(const RefitDenoiseOptions *options, const RefitNoise *noise);

/* Measure the whole image once, whatever the options, and give every tile that `noise`; NULL
 * measures `input`. Patches lie on a lattice that is fixed to the coordinates of the rectangles.
 * Alpha is copied, and so is a pixel that is no sample. */
REFIT_API RefitStatus refit_denoise(const RefitDenoiseOptions *options, const RefitNoise *noise,
                                    const RefitBuffer *input, const RefitBuffer *output,
                                    RefitRun *run);

/* ---- Scattered points ---------------------------------------------------------------------- */

#define REFIT_MAX_DIMENSIONS 3
#define REFIT_MAX_KNOTS (1 << 24)
#define REFIT_MAX_NEIGHBOURS 128
/* Up to this size, and with `neighbours` left at 0, RBF solves one system for all knots. */
#define REFIT_MAX_GLOBAL_KNOTS 1024

/* Every number is finite and at most 1e30 in size. */
typedef struct {
    const double *positions; /* `dimensions` numbers for each knot */
    const double *values;    /* `channels` numbers for each knot */
    size_t count;
    int dimensions; /* 1 to REFIT_MAX_DIMENSIONS */
    int channels;   /* 1 to REFIT_MAX_CHANNELS */
} RefitKnots;

typedef enum {
    REFIT_SURFACE_RBF = 0,
    REFIT_SURFACE_MLS = 1,
    REFIT_SURFACE_MULTILEVEL = 2, /* Gelas and Prost */
    REFIT_SURFACE_DELAUNAY = 3,
    REFIT_SURFACE_SHEPARD = 4,
    REFIT_SURFACE_NEAREST = 5,
} RefitSurfaceMethod;

/* Radial basis functions of r = distance / width. The first four are the polyharmonic splines,
 * whose interpolants do not depend on the width. */
typedef enum {
    REFIT_KERNEL_LINEAR = 0,            /* -r */
    REFIT_KERNEL_THIN_PLATE = 1,        /* r^2 log r */
    REFIT_KERNEL_CUBIC = 2,             /* r^3 */
    REFIT_KERNEL_QUINTIC = 3,           /* -r^5 */
    REFIT_KERNEL_MULTIQUADRIC = 4,      /* -sqrt(1 + r^2) */
    REFIT_KERNEL_INVERSE_QUADRATIC = 5, /* 1 / (1 + r^2) */
    REFIT_KERNEL_GAUSSIAN = 6,          /* exp(-r^2) */
    REFIT_KERNEL_MATERN = 7,            /* (1 + r) exp(-r) */
    REFIT_KERNEL_WENDLAND = 8,          /* (1 - r)^4 (4r + 1) up to r = 1 */
} RefitKernel;

/* Lengths are in the units of the positions; m and threshold in those of the values. */
typedef struct {
    size_t size;
    RefitSurfaceMethod method;

    /* RBF, MLS and Shepard use this many nearest knots, up to REFIT_MAX_NEIGHBOURS; 0 chooses. */
    int neighbours;
    /* Of the polynomial in RBF and MLS, 0 to 4; -1 chooses. */
    int degree;

    /* RBF */
    RefitKernel kernel;
    double width;     /* 0 follows the spacing of the knots */
    double smoothing; /* added to the diagonal; 0 interpolates */

    /* MLS, as in RefitMlsOptions. A window grows until it holds `neighbours` knots. */
    RefitMlsMethod mls_method;
    double sigma; /* 0 leaves the window to `neighbours` */
    double m;     /* 0 is a tenth of the range of the values */
    int iterations;
    RefitWeight weight;
    RefitLoss loss;

    /* Multilevel */
    double threshold; /* a cluster is split while its largest error is above this */
    int levels;       /* at most so many, 1 to 64 */
    int cluster_size; /* the first level's clusters hold at most so many knots; 0 is all */

    /* Shepard. A window grows until it holds `neighbours` knots. */
    double power;  /* of the inverse distance, 0.5 to 16 */
    double radius; /* 0 leaves the window to `neighbours` */
} RefitSurfaceOptions;

REFIT_API void refit_surface_options_init(RefitSurfaceOptions *options, size_t size);

/* A function fitted to knots. It has a finite value everywhere, keeps its own copy of the knots,
 * and may be evaluated by several threads at once. */
typedef struct RefitSurface RefitSurface;

/* Knots at the same position count as one, with their mean value. *surface is NULL on error. */
REFIT_API RefitStatus refit_surface_new(const RefitSurfaceOptions *options, const RefitKnots *knots,
                                        RefitSurface **surface, RefitRun *run);

REFIT_API void refit_surface_free(RefitSurface *surface);

/* Positions and values are laid out as in the knots. A value depends on its position alone, not on
 * the other positions of the call. */
REFIT_API RefitStatus refit_surface_evaluate(const RefitSurface *surface, const double *positions,
                                             size_t count, double *values, RefitRun *run);

/* The points origin + i * step along each of the surface's dimensions; the first runs fastest. */
typedef struct {
    double origin[REFIT_MAX_DIMENSIONS];
    double step[REFIT_MAX_DIMENSIONS];
    size_t count[REFIT_MAX_DIMENSIONS];
} RefitGrid;

REFIT_API RefitStatus refit_surface_grid(const RefitSurface *surface, const RefitGrid *grid,
                                         double *values, RefitRun *run);

/* The derivative of the surface's values: for each point and then each channel, `dimensions`
 * numbers. On a crease or a step it is that of one side; at a cusp, the mean of opposite sides. */
REFIT_API RefitStatus refit_surface_gradient(const RefitSurface *surface, const double *positions,
                                             size_t count, double *gradients, RefitRun *run);

REFIT_API RefitStatus refit_surface_grid_gradient(const RefitSurface *surface,
                                                  const RefitGrid *grid, double *gradients,
                                                  RefitRun *run);

/* Digital total variation on the graph that joins each knot to the nearest one in each of 8
 * sectors (2 on a line). Equation numbers are Sarra's. */
typedef struct {
    size_t size;
    double lambda;    /* fit to the input, in 1 / the unit of the values; above 0 */
    int iterations;   /* 0 to 10000 */
    double tolerance; /* stop at this relative change (eq. 12), up to 1; 0 never stops early */
    double threshold; /* filter only where the indicator (eq. 23) exceeds it; 0 is everywhere */
    bool weighted;    /* near neighbours count for more (eq. 22) */
} RefitGraphDtvOptions;

REFIT_API void refit_graph_dtv_options_init(RefitGraphDtvOptions *options, size_t size);

/* Writes the filtered values of the knots to `values`, which may be knots->values. */
REFIT_API RefitStatus refit_graph_dtv(const RefitGraphDtvOptions *options, const RefitKnots *knots,
                                      double *values, RefitRun *run);

/* ---- Implicit curves and surfaces ---------------------------------------------------------- */

typedef enum {
    REFIT_IMPLICIT_ROBUST = 0, /* keeps edges and corners: Oztireli, Guennebaud and Gross */
    REFIT_IMPLICIT_PLAIN = 1,  /* the mean of the distances from the knots' tangent planes */
    REFIT_IMPLICIT_PLANE = 2,  /* the distance from a fitted line or plane; needs no normals */
} RefitImplicitMethod;

typedef struct {
    size_t size;
    RefitImplicitMethod method;
    /* A window grows until it holds about three quarters of this many knots; 4 to
     * REFIT_MAX_NEIGHBOURS, or 0 to choose. */
    int neighbours;
    double radius;    /* of the window, in the positions' units; 0 leaves it to `neighbours` */
    bool keep_strays; /* also use the knots that form no surface with their neighbours */

    /* Robust */
    double sigma_residual; /* distances well above this share of the radius count as outliers */
    double sigma_normal;   /* unit normals much further apart belong to different faces */
    int iterations;        /* 0 to 100 */
} RefitImplicitOptions;

REFIT_API void refit_implicit_options_init(RefitImplicitOptions *options, size_t size);

/* A function that is 0 on a curve in 2-D or a surface in 3-D, and near it about the signed
 * distance: positive on the side that the normals point to. It is finite everywhere, keeps its own
 * copy of the knots, and may be used by several threads at once. */
typedef struct RefitImplicit RefitImplicit;

/* The knots' values are their normals, of any length, with `channels` equal to `dimensions`. A knot
 * whose normal is 0 is left out. REFIT_IMPLICIT_PLANE reads neither `values` nor `channels`, and
 * makes the outside of a closed shape positive. *implicit is NULL on error. */
REFIT_API RefitStatus refit_implicit_new(const RefitImplicitOptions *options,
                                         const RefitKnots *knots, RefitImplicit **implicit,
                                         RefitRun *run);

REFIT_API void refit_implicit_free(RefitImplicit *implicit);

/* Writes one value for each position, and its exact gradient, laid out as the positions. Either
 * result may be NULL. */
REFIT_API RefitStatus refit_implicit_evaluate(const RefitImplicit *implicit,
                                              const double *positions, size_t count, double *values,
                                              double *gradients, RefitRun *run);

/* Moves each position onto the zero set, and gives the unit normal of the fit there. Either result
 * may be NULL, and `projected` may be `positions`. After an error the results are undefined. */
REFIT_API RefitStatus refit_implicit_project(const RefitImplicit *implicit, const double *positions,
                                             size_t count, double *projected, double *normals,
                                             RefitRun *run);

/* ---- Filling missing pixels ---------------------------------------------------------------- */

/* What is missing is told in one of two ways.
 *
 * Without a selection it is transparency. A pixel of alpha 0, or with a NaN or infinite value,
 * becomes the fill; a partly transparent one goes over the fill; and all of the output is opaque.
 *
 * A selection has one channel and no alpha, and is 0 outside its rectangle. A pixel where it is
 * above 0 is no knot and becomes the fill, in colour and in alpha; blending by a partial selection
 * is left to the caller. Colour comes from the other pixels as far as they are opaque. Those are
 * copied, whatever the options. */

typedef enum {
    REFIT_FILL_AUTO = 0, /* a local RBF steered along edges; needs no settings */
    REFIT_FILL_MLS = 1,
    REFIT_FILL_RBF = 2,
    REFIT_FILL_MULTILEVEL = 3,
    REFIT_FILL_DELAUNAY = 4,
    REFIT_FILL_SHEPARD = 5,
    REFIT_FILL_NEAREST = 6,
} RefitFillMethod;

typedef struct {
    size_t size;
    RefitFillMethod method;
    /* Standard deviation of the known pixels' noise, on the scale of the values, up to 1e30. With
     * 0 they stay bit for bit; above 0 they are smoothed too. */
    double noise;
    bool dtv;           /* total variation afterwards, on the pixels that the fill changes */
    double dtv_lambda;  /* 0.001 to 1e6, for values that span 0 to 1; 0 is from `noise` */
    int dtv_iterations; /* 0 to 500 */

    /* The settings of the other methods. Lengths are in pixels; m and threshold are shares of the
     * range of the known values. */
    int neighbours;     /* mls, rbf, shepard: 1 to REFIT_MAX_NEIGHBOURS */
    int degree;         /* mls: 0 to 4 */
    RefitMlsMethod fit; /* mls */
    double m;           /* robust mls: 0.001 to 10 */
    RefitKernel kernel; /* rbf */
    double width;       /* rbf: up to 1000; 0 follows the spacing of the knots */
    double threshold;   /* multilevel: 0 to 1 */
    int levels;         /* multilevel: 1 to 64 */
    double power;       /* shepard: 0.5 to 16 */
    double radius;      /* shepard: up to 32; 0 leaves the window to `neighbours` */
} RefitFillOptions;

REFIT_API void refit_fill_options_init(RefitFillOptions *options, size_t size);

/* The options, and what all regions of one image share. Never changed once it is made. */
typedef struct RefitFill RefitFill;

/* Makes *fill, or sets it to NULL and fails; with REFIT_ERROR_DATA if pixels are missing and none
 * is known. `selection` may be NULL; with one, the image is read only near selected pixels. */
REFIT_API RefitStatus refit_fill_analyse(const RefitFillOptions *options, const RefitSource *image,
                                         const RefitSource *selection, RefitFill **fill,
                                         RefitRun *run);

REFIT_API void refit_fill_free(RefitFill *fill);

/* How many pixels are missing, wholly or partly. With none, no pixel changes. */
REFIT_API uint64_t refit_fill_missing(const RefitFill *fill);

/* Whether a hole is so wide that it comes out as a smudge, and is better healed. */
REFIT_API bool refit_fill_has_large_hole(const RefitFill *fill);

/* A rectangle around the pixels of `within` that may change, so that the rest need not be read or
 * written. Its width and height are 0 if there are none. */
REFIT_API RefitRect refit_fill_bounds(const RefitFill *fill, RefitRect within);

/* Pixels of input needed on each side of the output. */
REFIT_API int refit_fill_margin(const RefitFill *fill);

/* `input` is part of the analysed image, at the same coordinates. `selection` is the same part of
 * the analysed selection, and NULL if and only if there was none. */
REFIT_API RefitStatus refit_fill(const RefitFill *fill, const RefitBuffer *input,
                                 const RefitBuffer *selection, const RefitBuffer *output,
                                 RefitRun *run);

/* ---- Healing: removing objects ------------------------------------------------------------- */

/* What is missing is told as for a fill, by a selection or by transparency. It is rebuilt from
 * patches of the picture around it. Nothing is taken from a pixel that is missing, not finite, or
 * less than half as opaque as the most opaque ones near it. */

#define REFIT_HEAL_MAX_REACH 2048
#define REFIT_HEAL_MAX_GROW 100
/* More missing pixels than this, after growing, are refused with REFIT_ERROR_TOO_LARGE. */
#define REFIT_HEAL_MAX_MISSING 16000000

typedef struct {
    size_t size;
    int reach; /* take from within so many pixels of a hole; 0 chooses */
    int grow;  /* first widen what is missing by so many pixels */
    uint32_t seed;
    bool transparent; /* heal transparency even with a selection, which only confines that */
    bool draft;       /* stop at a coarse scale: a quick, blurred picture of the result */
} RefitHealOptions;

REFIT_API void refit_heal_options_init(RefitHealOptions *options, size_t size);

/* The healed pixels of one image. Never changed once it is made. */
typedef struct RefitHeal RefitHeal;

/* Does all the work. Makes *heal, or sets it to NULL and fails; with REFIT_ERROR_DATA if a hole
 * has no 8x8 pixels to take from. `selection` may be NULL; with one, the image is read only around
 * the holes. `source` may be NULL; it is laid out as a selection, and only pixels where it is at
 * least 0.5 are taken. */
REFIT_API RefitStatus refit_heal_analyse(const RefitHealOptions *options, const RefitSource *image,
                                         const RefitSource *selection, const RefitSource *source,
                                         RefitHeal **heal, RefitRun *run);

REFIT_API void refit_heal_free(RefitHeal *heal);

/* How many pixels are missing after growing. With none, no pixel changes. */
REFIT_API uint64_t refit_heal_missing(const RefitHeal *heal);

/* The smallest rectangle around the missing pixels of `within`; all 0 if there are none. */
REFIT_API RefitRect refit_heal_bounds(const RefitHeal *heal, RefitRect within);

/* Copies `input`, which is part of the analysed image and needs no margin, and puts the healed
 * pixels in. Blending by a partial selection is left to the caller. */
REFIT_API RefitStatus refit_heal(const RefitHeal *heal, const RefitBuffer *input,
                                 const RefitBuffer *output, RefitRun *run);

/* Writes what to blend by into `coverage`, of one channel and no alpha: the grown selection, or
 * without one 1, at the missing pixels. */
REFIT_API RefitStatus refit_heal_coverage(const RefitHeal *heal, const RefitBuffer *coverage,
                                          RefitRun *run);

/* ---- Removing printed screens and periodic patterns ---------------------------------------- */

#define REFIT_MAX_PEAKS 64
#define REFIT_SPECTRUM_SIDE 256
/* The longest period that can be removed, in pixels. */
#define REFIT_MAX_PERIOD 64

typedef enum {
    REFIT_PEAK_WAVE = 0,   /* stripes that lie over the picture */
    REFIT_PEAK_SCREEN = 1, /* dots or lines whose size draws the picture; with its harmonics */
    REFIT_PEAK_BEAT = 2,   /* a moire or rosette of the screens, which goes if they go */
} RefitPeakKind;

/* In cycles a pixel, each from -0.5 to 0.5; y runs downwards. */
typedef struct {
    double x, y;
} RefitFrequency;

typedef struct {
    RefitPeakKind kind;
    /* A screen of dots has two. The second is 0 for all else. */
    RefitFrequency frequency[2];
    /* In each channel, as a share of the pattern's range, 0 to 1. All 0: not known. */
    float amplitude[REFIT_MAX_CHANNELS];
    /* The least sensitivity at which it is removed, 0 or more. Above 1 it is likely picture. */
    float doubt;
} RefitPeak;

/* What repeats in an image. The caller may take peaks away, and add some. */
typedef struct {
    size_t size;
    float darkest, brightest; /* the range of nearly all values; darkest < brightest */
    int channels;             /* of the image that was measured */
    int count;
    RefitPeak peaks[REFIT_MAX_PEAKS]; /* the screens first */
} RefitPattern;

REFIT_API void refit_pattern_init(RefitPattern *pattern, size_t size);

/* Reads at most 3.2 megapixels, spread over the image, twice. Finds at most 48 peaks.
 *
 * `spectrum` may be NULL. It gets the power at REFIT_SPECTRUM_SIDE x REFIT_SPECTRUM_SIDE
 * frequencies, row by row, in equal steps from -0.5 cycles a pixel. */
REFIT_API RefitStatus refit_pattern_measure(RefitPattern *pattern, float *spectrum,
                                            const RefitSource *image, RefitRun *run);

typedef struct {
    size_t size;
    double strength;    /* 0 to 2; 0 changes nothing, and above 1 it also takes what is irregular */
    double sensitivity; /* 0 to 4; peaks of more doubt than this stay */
} RefitDescreenOptions;

REFIT_API void refit_descreen_options_init(RefitDescreenOptions *options, size_t size);

/* Pixels of input needed on each side of the output; -1 if an argument is not valid. With NULL
 * for `pattern`, enough for any. */
REFIT_API int refit_descreen_margin(const RefitDescreenOptions *options,
                                    const RefitPattern *pattern);

/* Measure the whole image once, and give every tile that `pattern`; NULL measures `input`. Of the
 * screens, the first six count. Alpha is copied, and so is a pixel that is no sample. */
REFIT_API RefitStatus refit_descreen(const RefitDescreenOptions *options,
                                     const RefitPattern *pattern, const RefitBuffer *input,
                                     const RefitBuffer *output, RefitRun *run);

/* ---- Enlarging ----------------------------------------------------------------------------- */

typedef enum {
    REFIT_ENLARGE_AUTO = 0, /* removes noise and JPEG's artefacts, and rebuilds edges */
    REFIT_ENLARGE_NEAREST = 1,
    REFIT_ENLARGE_LINEAR = 2,
    REFIT_ENLARGE_CUBIC = 3,  /* cubic Hermite, with central differences for tangents */
    REFIT_ENLARGE_SPLINE = 4, /* the interpolating cubic spline */
    REFIT_ENLARGE_SINC = 5,   /* under Lanczos's window of three lobes */
} RefitEnlargeMethod;

typedef struct {
    size_t size;
    double factor; /* 1 to 8 */
    RefitEnlargeMethod method;
    double noise; /* auto: as in RefitDenoiseOptions */
} RefitEnlargeOptions;

REFIT_API void refit_enlarge_options_init(RefitEnlargeOptions *options, size_t size);

/* As refit_noise_measure, but slower to take the detail of a small picture for noise. */
REFIT_API RefitStatus refit_enlarge_measure(RefitNoise *noise, const RefitSource *image,
                                            RefitRun *run);

/* The whole result: it starts at (0, 0), and its sides are those of `image` times the factor,
 * rounded. All 0 if an argument is not valid. */
REFIT_API RefitRect refit_enlarge_result(const RefitEnlargeOptions *options, RefitRect image);

/* The part of `image` that `output`, a part of the result, is made from. With NULL for `noise`,
 * enough for any measurement. All 0 if an argument is not valid. */
REFIT_API RefitRect refit_enlarge_reach(const RefitEnlargeOptions *options, const RefitNoise *noise,
                                        RefitRect image, RefitRect output);

/* Computes output->rect of the result. `input` is a part of `image` that holds the reach. Only auto
 * uses `noise`: measure the whole image once, and give that to every tile; NULL measures `input`.
 * Auto works in whole squares of 256 pixels of the result, so tiles on that grid waste nothing.
 * Alpha is enlarged too. A pixel that is not finite is repeated over its area. */
REFIT_API RefitStatus refit_enlarge(const RefitEnlargeOptions *options, const RefitNoise *noise,
                                    RefitRect image, const RefitBuffer *input,
                                    const RefitBuffer *output, RefitRun *run);

/* ---- Warping by pins (Schaefer, McPhail and Warren) ---------------------------------------- */

/* Each point moves by the transformation that fits the pins best, where a pin at a distance d has
 * the weight d^(-2 falloff). Pixel (x, y) has its centre at (x + 0.5, y + 0.5). */

#define REFIT_WARP_MAX_PINS 1000
#define REFIT_WARP_MIN_FALLOFF 0.25
#define REFIT_WARP_MAX_FALLOFF 4

/* Each coordinate lies within REFIT_MAX_COORDINATE of 0. */
typedef struct {
    double from_x, from_y, to_x, to_y;
} RefitPin;

typedef enum {
    REFIT_WARP_RIGID = 0,      /* shifts and turns */
    REFIT_WARP_SIMILARITY = 1, /* also scales */
    REFIT_WARP_AFFINE = 2,     /* also stretches and shears, unless the pins start on one line */
} RefitWarpMode;

/* What lies beyond the image. */
typedef enum {
    REFIT_OUTSIDE_TRANSPARENT = 0, /* for an image without alpha, the same as the next */
    REFIT_OUTSIDE_EDGE = 1,        /* the nearest pixel */
} RefitOutside;

typedef struct {
    size_t size;
    RefitWarpMode mode;
    double falloff;
    RefitOutside outside;
    bool draft; /* quicker: places points less exactly, and interpolates linearly */
} RefitWarpOptions;

REFIT_API void refit_warp_options_init(RefitWarpOptions *options, size_t size);

/* Where each pixel of one image comes from. Never changed once it is made. */
typedef struct RefitWarp RefitWarp;

/* Makes *warp for an image that fills `image`, or sets it to NULL and fails. Pins that start at
 * the same place go to the mean of their ends. */
REFIT_API RefitStatus refit_warp_analyse(const RefitWarpOptions *options, const RefitPin *pins,
                                         size_t count, RefitRect image, RefitWarp **warp,
                                         RefitRun *run);

REFIT_API void refit_warp_free(RefitWarp *warp);

/* The part of the image that `output` is made from. It holds a pixel, unless `output` is empty or
 * does not lie inside the image. */
REFIT_API RefitRect refit_warp_reach(const RefitWarp *warp, RefitRect output);

/* Computes output->rect, which lies inside the image, from an input that holds its reach. Where
 * the image folds, what has moved farthest lies on top. A pixel that is no sample moves along and
 * does not spread. If all pins move by the same whole pixels, every bit is copied. */
REFIT_API RefitStatus refit_warp(const RefitWarp *warp, const RefitBuffer *input,
                                 const RefitBuffer *output, RefitRun *run);

/* Sets the start of `pin` to the point that comes to lie on top at its end. False, with `pin` as
 * it was, if that end is outside the image. */
REFIT_API bool refit_warp_trace(const RefitWarp *warp, RefitPin *pin);

/* ---- Matching colours (after Hwang, Lee, Kweon and Kim) ------------------------------------ */

/* Pictures have 1 or 3 channels, grey or red, green and blue, in one perceptual encoding. */

typedef enum {
    REFIT_PAIRING_AUTO = 0,    /* pixels if both pictures show the same view, or else palette */
    REFIT_PAIRING_PIXELS = 1,  /* each place with the same place, at any scale */
    REFIT_PAIRING_PALETTE = 2, /* by optimal transport of the colours, wherever they lie */
} RefitPairing;

typedef struct {
    size_t size;
    RefitPairing pairing; /* for learning a look; the others are for applying one */
    double strength;      /* 0 to 2; 1 matches, and 0 changes nothing */
    bool keep_brightness; /* keeps the luma, with the weights of Rec. 709 */
} RefitMatchOptions;

REFIT_API void refit_match_options_init(RefitMatchOptions *options, size_t size);

/* A smooth map from colours to colours, as a table. Never changed once it is made. */
typedef struct RefitLook RefitLook;

/* Learns the look that gives `image` the colours of `reference`, which has the same channels and
 * any size. Makes *look, or sets it to NULL and fails; with REFIT_ERROR_DATA if either picture is
 * wholly transparent or not finite. */
REFIT_API RefitStatus refit_match_analyse(const RefitMatchOptions *options,
                                          const RefitSource *image, const RefitSource *reference,
                                          RefitLook **look, RefitRun *run);

REFIT_API void refit_look_free(RefitLook *look);

/* How the look was learnt; REFIT_PAIRING_AUTO for one that was read from text. */
REFIT_API RefitPairing refit_look_pairing(const RefitLook *look);

/* The share of the image, 0 to 1, that was found again in the reference. It is 0 unless pixels
 * were paired in pictures of the same view. */
REFIT_API double refit_look_agreement(const RefitLook *look);

/* Needs no margin. Any look suits grey and colour, and goes on straight beyond its table. Alpha is
 * copied, and so is a pixel that is no sample. */
REFIT_API RefitStatus refit_match(const RefitMatchOptions *options, const RefitLook *look,
                                  const RefitBuffer *input, const RefitBuffer *output,
                                  RefitRun *run);

/* One line of ASCII, to store a look. Every later release reads it back to the same pixels. As
 * snprintf, writes at most `size` bytes and returns the whole text's length; 0 without a look. */
REFIT_API size_t refit_look_to_text(const RefitLook *look, char *text, size_t size);

/* *look is NULL on error. */
REFIT_API RefitStatus refit_look_from_text(const char *text, RefitLook **look, RefitRun *run);

/* Likewise a .cube file of what refit_match does to colours from 0 to 1, for tetrahedral
 * interpolation. Returns 0 if an argument is not valid. */
REFIT_API size_t refit_look_to_cube(const RefitLook *look, const RefitMatchOptions *options,
                                    char *text, size_t size);

#ifdef __cplusplus
}
#endif

#endif
