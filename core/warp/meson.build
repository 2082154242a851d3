core_sources += files(
  'deformation.c',
  'index.c',
  'inverse.c',
  'mesh.c',
  'reference.c',
  'sheets.c',
  'tile.c',
  'warp.c',
)
kernel_sources += files('sample-kernel.c')
