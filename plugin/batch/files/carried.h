/* The one rule for what a file carries beside its pixels: each thing has a row in a table, which
 * says what each change to the picture does to it. docs/formats.md shows the table. */
#pragma once

#include "batch/files/change.h"

typedef enum {
    CARRIED_NONE, /* no change bears on it */
    CARRIED_THUMBNAILS,
    CARRIED_PREVIEWS,
    CARRIED_CLAIMS,
    CARRIED_OVERVIEWS,
    CARRIED_COMPANIONS,
    CARRIED_MASKS,
    CARRIED_REGIONS,
    CARRIED_SUBJECT,
    CARRIED_PATHS,
    CARRIED_PANORAMA,
    CARRIED_MAP,
    CARRIED_SKY,
    CARRIED_EDITS,
    CARRIED_MARKS,
    CARRIED_UNKNOWN,
    CARRIED_SIZES,
    CARRIED_DESCRIPTIONS,
    CARRIED_STATISTICS,
    CARRIED_DIGESTS,
    CARRIED_COUNT
} Carried;

typedef enum {
    CARRIED_AS_PICTURE, /* of the old pixels */
    CARRIED_AT_PLACES,
    CARRIED_AS_DERIVED, /* from values, structure or name */
} CarriedClass;

/* Where a thing is kept, and what it is called there. */
typedef enum {
    CARRIER_TAG,       /* of TIFF and Exif: the number */
    CARRIER_XMP,       /* the namespace's usual prefix, a colon and the name */
    CARRIER_PHOTOSHOP, /* the resource's number */
    CARRIER_JPEG,      /* "APP2:" and how the marker's data begins */
    CARRIER_PNG,       /* the chunk's name, or the text's keyword */
    CARRIER_FITS,      /* the card's keyword */
    CARRIER_SIDECAR,   /* the file's extension */
    CARRIER_GIMP,      /* Exiv2's key of an Exif or IPTC tag */
    CARRIER_COUNT
} CarriedIn;

/* Of two changes at once, the later fate holds. */
typedef enum {
    FATE_KEEP,
    FATE_FOLLOW, /* is made true again; failing that, it goes as by FATE_WARN */
    FATE_HOLD,   /* keeps the picture from being turned; failing that, as FATE_FOLLOW */
    FATE_DROP,
    FATE_WARN, /* is dropped with a warning */
    FATE_LOSE, /* the same, and --in-place refuses */
} Fate;

typedef struct {
    const char *name; /* a plural */
    CarriedClass kind;
    Fate values, turned, resized, warped;
    const char *parts; /* those that no name finds, in words; may be NULL */
    /* Names, separated by spaces. * is any text, ? any letter or digit, # a number, and @ a
     * capital or nothing. */
    const char *members[CARRIER_COUNT];
} CarriedRow;

extern const CarriedRow carried_table[CARRIED_COUNT];

Carried carried_find(CarriedIn carrier, const char *name);
Carried carried_find_number(CarriedIn carrier, int number);

/* For a thing that the file has: FATE_KEEP, FATE_FOLLOW or FATE_DROP. It is noted in `change`. */
Fate carried_fate(PictureChange *change, Carried thing);

/* The same for one that the caller cannot make follow: whether it stays. */
bool carried_stays(PictureChange *change, Carried thing);

/* Notes that a thing could not follow, and is dropped. */
void carried_give_up(PictureChange *change, Carried thing);

static inline bool carried_holds(Carried thing)
{
    return carried_table[thing].turned == FATE_HOLD;
}

/* Whether something that was noted as kept holds the picture's orientation. */
bool carried_holds_orientation(const PictureChange *change);

/* What the user is to be told of this row, or NULL. Sets `loss` if --in-place is to refuse. */
char *carried_warning(const PictureChange *change, Carried thing, bool *loss);
