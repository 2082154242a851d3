core_sources += files(
  'clusters-fit.c',
  'clusters.c',
  'delaunay.c',
  'evaluate.c',
  'graph-dtv.c',
  'knots.c',
  'mesh-qhull.c',
  'mesh.c',
  'mls.c',
  'multilevel.c',
  'rbf-system.c',
  'rbf.c',
  'shepard.c',
  'surface.c',
  'tree-build.c',
  'tree-search.c',
  'window.c',
)
kernel_sources += files('rbf-kernel.c')

core_sources += files(
  '../fill/scattered-denoise.c',
  '../fill/scattered-gather.c',
  '../fill/scattered.c',
)
