core_sources += files(
  'deformation.c',
  'folds.c',
  'index.c',
  'inverse.c',
  'mesh.c',
  'reference.c',
  'sheets.c',
  'side.c',
  'tile.c',
  'warp.c',
)
kernel_sources += files('deform-kernel.c', 'sample-kernel.c')
