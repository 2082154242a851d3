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
