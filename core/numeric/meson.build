core_sources += files('cholesky.c', 'fit.c', 'quantile.c')
