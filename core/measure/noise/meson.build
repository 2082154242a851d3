core_sources += files(
  'cells.c',
  'export.c',
  'fields.c',
  'impulses-reference.c',
  'impulses.c',
  'light.c',
  'measure.c',
  'noise.c',
  'piles.c',
  'profile.c',
  'screens.c',
  'spikes.c',
  'survey.c',
  'trend.c',
  'unit.c',
)
kernel_sources += files('impulses-kernel.c')
