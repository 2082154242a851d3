core_sources += files(
  'blocks.c',
  'fields.c',
  'measure.c',
  'noise.c',
  'profile.c',
  'samples.c',
  'spikes.c',
  'survey.c',
)
kernel_sources += files('impulses-kernel.c')
