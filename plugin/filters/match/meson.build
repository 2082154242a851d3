filter_sources += files('match.c')
filter_flags += '-DWITH_MATCH'
