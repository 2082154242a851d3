core_libraries += dependency('kissfft-float', include_type: 'system')
core_sources += files(
  'cholesky.c',
  'dct.c',
  'fft.c',
  'fit.c',
  'membrane.c',
  'poisson.c',
  'quantile.c',
)
