/* What has happened to a picture, as far as it bears on the other things that its file carries. */
#pragma once

#include <glib.h>

typedef struct {
    bool values;          /* they have changed */
    bool warps;           /* pixels have moved, by a map that is not affine */
    bool removes;         /* something that the picture showed is meant to be gone */
    bool same_format;     /* so the file's own structure is carried over */
    int from[2];          /* width and height as they were stored */
    int to[2];            /* and as they are now, but for the turn */
    int turn;             /* the orientation from which the picture was turned upright; 1 if none */
    int bands[2];         /* before and after */
    const char *names[2]; /* of the input and the output, without folders; NULL if not known */

    /* What has come of it so far, with a bit for each Carried. */
    guint32 dropped, kept;
    int depth; /* of metadata within metadata */
} PictureChange;

bool change_resizes(const PictureChange *change);
bool change_transposes(const PictureChange *change);

/* Whether a place has other coordinates now, by a resizing or a turn. */
bool change_is_affine(const PictureChange *change);

/* How much longer the old axis 0 (across) or 1 (down) has become. */
double change_factor(const PictureChange *change, int axis);

/* The new width for axis 0, and height for 1. */
int change_side(const PictureChange *change, int axis);

typedef enum {
    PLACE_RELATIVE, /* in shares of the width and the height */
    PLACE_PIXELS,   /* from the picture's corner, so the first pixel's centre is 0.5, 0.5 */
} PlaceUnit;

/* Each takes old coordinates to new ones. */
void change_point(const PictureChange *change, PlaceUnit unit, double point[2]);
void change_extent(const PictureChange *change, PlaceUnit unit, double extent[2]);

/* A map (X, Y) = origin + x across + y down of PLACE_PIXELS. */
typedef struct {
    double origin[2], across[2], down[2];
} PlaceGrid;

/* The grid that gives every new pixel the place that it had. */
PlaceGrid change_grid(const PictureChange *change, PlaceGrid old);
