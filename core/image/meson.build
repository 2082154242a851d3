core_sources += files(
  'blur.c',
  'dilate.c',
  'distance.c',
  'opponent.c',
  'parts.c',
  'pixmap.c',
  'planes.c',
  'reduce.c',
  'sample.c',
  'samples.c',
  'scale.c',
)
kernel_sources += files('planes-kernel.c')
subdir('resample')
