core_sources += files('cholesky.c', 'dct.c', 'fit.c', 'quantile.c')
