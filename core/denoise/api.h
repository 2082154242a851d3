/* ---- Denoise ------------------------------------------------------------------------------- */

typedef enum {
    REFIT_IMPULSES_AUTO = 0, /* those that the measurement shows to be no part of the picture */
    REFIT_IMPULSES_ON = 1,   /* every lone outlier, though it may be a star */
    REFIT_IMPULSES_OFF = 2,
} RefitImpulses;

typedef struct {
    size_t size;
    double noise;    /* white noise on the scale of the values, up to 1e6; 0 is as measured */
    double strength; /* 0 to 4; 1 removes the noise that is there, and 0 changes nothing */
    double chroma;   /* multiplies the strength for colour noise, 0 to 4 */
    RefitImpulses impulses;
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
