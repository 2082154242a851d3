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
    /* Standard deviation of the known pixels' noise, on the scale of the values, up to 1e6. With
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
