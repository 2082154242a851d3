core_sources += files(
  'blocks.c',
  'canvas.c',
  'enlarge.c',
  'group-reference.c',
  'measure.c',
  'refine.c',
  'samples.c',
  'stairs.c',
  'tile.c',
)
kernel_sources += files('fit-kernel.c', 'planes-kernel.c', 'search-kernel.c')
