core_sources += files(
  'cholesky.c',
  'dct.c',
  'fit.c',
  'membrane.c',
  'poisson.c',
  'quantile.c',
)
