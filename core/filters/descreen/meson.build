core_sources += files(
  'classify.c',
  'descreen.c',
  'fit.c',
  'measure.c',
  'nodes.c',
  'peaks.c',
  'periodogram.c',
  'plan.c',
  'reference.c',
  'screens.c',
  'sheet.c',
  'statistics.c',
  'survey.c',
  'waves.c',
)
kernel_sources += files('steps-kernel.c')
