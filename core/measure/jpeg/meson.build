core_sources += files(
  'block.c',
  'census.c',
  'constrain.c',
  'grid.c',
  'lattice.c',
  'steps.c',
  'tables.c',
  'trace.c',
)
