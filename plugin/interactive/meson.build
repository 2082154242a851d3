# The preview's tests use these without the dialog.
previewer_sources = files('guard.c', 'miniature.c', 'previewer.c', 'sketcher.c')
plug_in_sources += previewer_sources + files('handling.c', 'interactive.c', 'opening.c')
plug_in_dependencies += [ui_dep]
