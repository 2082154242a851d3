filter_sources += files('enlarge.c')
filter_flags += '-DWITH_ENLARGE'
