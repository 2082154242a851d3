/* The file formats that the command reads and writes. */
#pragma once

#include "batch/files/document.h"

#define FORMAT_HIGH_QUALITY 95
#define FORMAT_LACKS_PAGES "it has %u pages; write it as TIFF or XCF, which hold them all"

/* What it means when a file loads as several layers. */
typedef enum {
    STACK_LAYERS, /* together they are one picture */
    STACK_PAGES,  /* each is a picture */
    STACK_FRAMES, /* an animation */
} Stack;

/* What GIMP's exporter keeps. */
typedef enum {
    KEEPS_COLOUR = 1,
    KEEPS_ALPHA = 2,
    KEEPS_METADATA = 4, /* and a profile */
    KEEPS_FLOATS = 8,
    KEEPS_ONLY_LIGHT = 16, /* its values are linear */
    KEEPS_USUAL = KEEPS_COLOUR | KEEPS_ALPHA | KEEPS_METADATA,
} Keeps;

typedef struct {
    const char *extensions; /* separated by spaces */
    const char *plug_ins;   /* GIMP's that load and export it, separated by spaces */
    const char *exporter;   /* NULL if it can only be read */
    const Codec *codec;     /* may be NULL */
    int bits;               /* the most that GIMP exports */
    Keeps keeps;
    const char *magic; /* what a file begins with, '?' for any byte; NULL if not telling */
    Stack stack;
    bool keeps_layers;
    int longest_side;    /* 0 if it holds all that is read */
    int most_megapixels; /* likewise */
    bool compressed;     /* its name asks for that */
} Format;

/* Ends with NULL extensions. */
extern const Format formats[];

/* What follows the last dot of the file's name, or the empty end of `path`. */
const char *extension_of(const char *path);

/* In any case of letters. NULL if there is none. */
const Format *format_named(const char *extension);

/* By its first bytes, and failing that by `extension`. NULL if neither tells. */
const Format *format_of_file(const char *path, const char *extension);

static inline bool format_is_direct(const Format *format)
{
    return format->codec && format->codec->read;
}

static inline bool format_holds_pages(const Format *format)
{
    return format->stack == STACK_PAGES || format->keeps_layers;
}

/* Whether a result of this size can be written so. */
bool format_check_size(const Format *format, int width, int height, GError **error);

/* These begin like a TIFF, of which GIMP would load only the thumbnail. */
bool is_camera_raw(const char *extension);

/* The extensions that can be written, as a list for people. */
char *writable_extensions(void);
