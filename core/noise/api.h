/* ---- Measuring noise ----------------------------------------------------------------------- */

#define REFIT_NOISE_SCALES 4
#define REFIT_NOISE_LEVELS 8
/* Bytes that the text of any measurement fits in, in later releases too. */
#define REFIT_NOISE_TEXT_SIZE 8192

/* What was measured in an image. Noise is a standard deviation on the scale of the pixel values.
 * After refit_noise_init it describes an image without noise. */
typedef struct {
    size_t size;
    /* A summary, to show. Independent noise of s in each channel gives s for all three. */
    float sigma;    /* RMS over the channels */
    float luma;     /* of the brightness */
    float chroma;   /* of the colour; 0 in a grey image */
    float impulses; /* share of the pixels that are impulses, 0 to 1 */

    /* The brightness of the first and the last level; the others lie evenly between. */
    float darkest, brightest;
    /* Luma, then chroma, in detail of 1, 2, 4 and 8 pixels. White noise is the same at each. */
    float profile[2][REFIT_NOISE_SCALES][REFIT_NOISE_LEVELS];
} RefitNoise;

REFIT_API void refit_noise_init(RefitNoise *noise, size_t size);

/* Reads at most about two megapixels, spread over the image, and passes over pixels that are
 * transparent, NaN or infinite. An image with too few others has no noise. */
REFIT_API RefitStatus refit_noise_measure(RefitNoise *noise, const RefitSource *image,
                                          RefitRun *run);

/* One line of ASCII, the same in every locale, to store a measurement. Every later release reads
 * it back to the same bits. `text` has room for REFIT_NOISE_TEXT_SIZE bytes. */
REFIT_API RefitStatus refit_noise_to_text(const RefitNoise *noise, char *text, RefitRun *run);

/* After an error, `noise` is as it was. */
REFIT_API RefitStatus refit_noise_from_text(RefitNoise *noise, const char *text, RefitRun *run);

/* Sets sigma and m to what removes this noise best with the other options as they are. */
REFIT_API RefitStatus refit_mls_suggest(RefitMlsOptions *options, const RefitNoise *noise,
                                        RefitRun *run);
