core_sources += files(
  'cholesky.c',
  'fit.c',
  'gradient.c',
  'mls.c',
  'reference.c',
  'subsample.c',
  'suggest.c',
  'window.c',
)
kernel_sources += files('high-degree-kernel.c', 'low-degree-kernel.c')
