core_sources += files(
  'analyse.c',
  'auto.c',
  'blocks.c',
  'fit-reference.c',
  'knots.c',
  'local.c',
  'membrane.c',
  'prior.c',
  'region.c',
  'survey.c',
)
kernel_sources += files('fit-kernel.c', 'guide-kernel.c')
