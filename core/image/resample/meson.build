core_sources += files('axis.c', 'resample.c')
