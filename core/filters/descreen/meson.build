core_libraries += dependency('kissfft-float', include_type: 'system')
core_sources += files(
  'descreen.c',
  'doubt.c',
  'fit.c',
  'judge.c',
  'measure.c',
  'nodes.c',
  'periodogram.c',
  'plan.c',
  'reference.c',
  'screens.c',
  'sheet.c',
  'suspects.c',
  'trial.c',
  'waves.c',
)
kernel_sources += files('steps-kernel.c')
