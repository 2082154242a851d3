core_sources += files(
  'cells.c',
  'fields.c',
  'impulses.c',
  'impulses-reference.c',
  'measure.c',
  'noise.c',
  'piles.c',
  'profile.c',
  'samples.c',
  'screens.c',
  'spikes.c',
  'survey.c',
  'trend.c',
)
kernel_sources += files('impulses-kernel.c')
core_sources += files(
  '../jpeg/block.c',
  '../jpeg/census.c',
  '../jpeg/constrain.c',
  '../jpeg/grid.c',
  '../jpeg/lattice.c',
  '../jpeg/steps.c',
  '../jpeg/tables.c',
  '../jpeg/trace.c',
)
