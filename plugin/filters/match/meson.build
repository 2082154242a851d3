filter_sources += files('match.c')
