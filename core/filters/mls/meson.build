core_sources += files(
  'gradient.c',
  'mls.c',
  'reference.c',
  'subsample.c',
  'suggest.c',
  'window.c',
)
kernel_sources += files('high-degree-kernel.c', 'low-degree-kernel.c')
