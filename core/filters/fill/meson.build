core_sources += files(
  'analyse.c',
  'auto.c',
  'blocks.c',
  'fit-reference.c',
  'knots.c',
  'local.c',
  'prior.c',
  'region.c',
  'scattered-denoise.c',
  'scattered-gather.c',
  'scattered.c',
  'survey.c',
)
kernel_sources += files('fit-kernel.c', 'guide-kernel.c')
