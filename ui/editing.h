/* Edits handles by mouse and keyboard. */
#pragma once

#include "editor.h"

/* Before ui_navigation_attach(), which gets the events that this has no use for. */
void ui_editing_attach(UiEditor *editor);
