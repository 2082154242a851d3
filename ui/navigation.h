/* Pans and zooms a canvas by mouse, touchpad and keyboard. */
#pragma once

#include "canvas.h"

/* Handlers that were connected before get each event first. */
void ui_navigation_attach(UiCanvas *canvas);
