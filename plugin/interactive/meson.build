# The preview's tests use this without the dialog.
previewer_sources = files('previewer.c')
plug_in_sources += previewer_sources + files('interactive.c')
plug_in_dependencies += [ui_dep]
