core_sources += files(
  'clusters-fit.c',
  'clusters.c',
  'delaunay.c',
  'evaluate.c',
  'graph-dtv.c',
  'knots.c',
  'mesh-qhull.c',
  'mesh.c',
  'mls-slope.c',
  'mls.c',
  'multilevel.c',
  'rbf-basis.c',
  'rbf-system.c',
  'rbf.c',
  'shepard.c',
  'surface.c',
  'tree-build.c',
  'tree-search.c',
  'tree-window.c',
)
kernel_sources += files('rbf-kernel.c')
subdir('implicit')
