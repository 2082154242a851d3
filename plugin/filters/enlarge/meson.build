filter_sources += files('enlarge.c')
