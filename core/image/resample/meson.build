core_sources += files('axis.c', 'map.c', 'resample.c')
