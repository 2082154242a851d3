#pragma once

#include "refit.h"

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
