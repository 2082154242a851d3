/* A filter's handles, as the dialog takes them. */
#pragma once

#include "interactive/previewer.h"
#include "ui/handles.h"

/* The previewer's filter has handles. */
UiHandles handling_for(Previewer *previewer);
