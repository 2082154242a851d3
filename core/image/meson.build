core_sources += files(
  'blur.c',
  'opponent.c',
  'pixmap.c',
  'planes.c',
  'reduce.c',
  'sample.c',
  'samples.c',
)
kernel_sources += files('planes-kernel.c')
subdir('resample')
