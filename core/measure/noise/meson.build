core_sources += files(
  'cells.c',
  'export.c',
  'fields.c',
  'impulses.c',
  'impulses-reference.c',
  'light.c',
  'measure.c',
  'noise.c',
  'piles.c',
  'profile.c',
  'screens.c',
  'spikes.c',
  'survey.c',
  'trend.c',
)
kernel_sources += files('impulses-kernel.c')
