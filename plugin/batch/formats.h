/* The file formats that the command reads and writes, all through GIMP. */
#pragma once

#include <stdbool.h>

/* What it means when a file loads as several layers. */
typedef enum {
    STACK_LAYERS, /* together they are one picture */
    STACK_PAGES,  /* each is a picture */
    STACK_FRAMES, /* an animation */
} Stack;

typedef struct {
    const char *extensions; /* separated by spaces */
    const char *plug_ins;   /* GIMP's that load and export it, separated by spaces */
    const char *exporter;   /* NULL if it can only be read */
    const char *magic;      /* what a file begins with, '?' for any byte; NULL if not telling */
    Stack stack;
    bool keeps_layers;
} Format;

/* Ends with NULL extensions. */
extern const Format formats[];

/* What follows the last dot of the file's name, or the empty end of `path`. */
const char *extension_of(const char *path);

/* In any case of letters. NULL if there is none. */
const Format *format_named(const char *extension);

/* These begin like a TIFF, of which GIMP would load only the thumbnail. */
bool is_camera_raw(const char *extension);

/* The extensions that can be written, as a list for people. */
char *writable_extensions(void);
