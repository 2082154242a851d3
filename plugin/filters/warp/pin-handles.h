/* Pins on the preview. A handle lies where its pin ends. */
#pragma once

#include "filters/handles.h"

extern const Handles pin_handles;
