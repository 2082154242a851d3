#include "filters/noise-words.h"

#include <math.h>

#include "filters/engine.h"
#include "i18n.h"

/* Levels mean little in a picture that spans less of 0..1 than the first, or more than the second.
 */
#define NARROW_RANGE 0.1f
#define WIDE_RANGE 2.0f
/* From this ratio between places on, the noise is called uneven. */
#define UNEVEN 1.6f

/* With two digits at least, however small it is. */
static char *number(double value)
{
    const int decimals = value > 0 && value < 1 ? 1 - (int)floor(log10(value)) : 1;
    return decimals > 6 || value >= 1e7 ? g_strdup_printf("%.1e", value)
                                        : g_strdup_printf("%.*f", decimals, value);
}

static char *strength_words(const RefitNoise *noise)
{
    g_autofree char *luma = number(noise->luma * LEVELS), *chroma = number(noise->chroma * LEVELS);
    if (noise->sigma == 0)
        return g_strdup(_("No noise was found."));
    if (noise->chroma == 0)
        return g_strdup_printf(_("Noise found: %s levels."), luma);
    return g_strdup_printf(_("Noise found: %s levels in brightness, %s in color."), luma, chroma);
}

static bool is_uneven(const RefitNoise *noise)
{
    float least = INFINITY, most = 0;
    for (int row = 0; row < REFIT_NOISE_PLACES; row++)
        for (int column = 0; column < REFIT_NOISE_PLACES; column++) {
            least = fminf(least, noise->by_place[row][column]);
            most = fmaxf(most, noise->by_place[row][column]);
        }
    return most > UNEVEN * least;
}

char *noise_words(const RefitNoise *noise)
{
    g_autoptr(GPtrArray) sentences = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(sentences, strength_words(noise));
    const float range = noise->brightest - noise->darkest;
    if (noise->sigma > 0 && range > 0 && (range < NARROW_RANGE || range > WIDE_RANGE)) {
        g_autofree char *share = number(100.0 * noise->sigma / range);
        g_ptr_array_add(
            sentences, g_strdup_printf(_("That is %s%% of the range from dark to bright."), share));
    }
    if (is_uneven(noise))
        g_ptr_array_add(sentences, g_strdup(_("It varies across the picture.")));
    if (noise->impulses > 0)
        g_ptr_array_add(sentences,
                        g_strdup_printf(_("Hot pixels: %.2g%%."), noise->impulses * 100));
    const int quality = refit_noise_jpeg_quality(noise);
    if (quality > 0)
        g_ptr_array_add(
            sentences,
            g_strdup_printf(_("Compressed as JPEG, at a quality of about %d."), quality));
    if (noise->dithered)
        g_ptr_array_add(sentences, g_strdup(_("The dots of a dither or screen count as picture.")));
    g_ptr_array_add(sentences, NULL);
    return g_strjoinv(" ", (char **)sentences->pdata);
}
