/* The last step: from matches to pixels, without averaging. */
#pragma once

#include "heal/canvas.h"

typedef struct {
    RefitRect rect;
    int level;
    Channels *colour;
} HealPicture;

/* At a pixel of the image, interpolated. */
Channels heal_picture_at(const HealPicture *picture, int x, int y);

/* Gives each pixel of the hole one shift, and copies it. Then adds the smoothest correction that
 * closes the seams and keeps the tones near `guide`. */
RefitStatus heal_compose(Job *job, const HealCanvas *canvas, const HealPicture *guide);
