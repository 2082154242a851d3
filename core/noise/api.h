/* ---- Measuring noise ----------------------------------------------------------------------- */

#define REFIT_NOISE_SCALES 5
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
} RefitNoise;

REFIT_API void refit_noise_init(RefitNoise *noise, size_t size);

/* Reads at most four megapixels, spread over the image, and passes over pixels that are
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
