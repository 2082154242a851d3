core_sources += files(
  'blocks.c',
  'denoise.c',
  'denoiser.c',
  'encoding.c',
  'field.c',
  'group-reference.c',
  'pilot-reference.c',
  'plan.c',
  'power.c',
  'pyramid.c',
  'recipe.c',
  'repair.c',
  'smooth.c',
  'spectrum.c',
  'stage.c',
  'turns.c',
)
kernel_sources += files('group-kernel.c', 'group-rows-kernel.c', 'pilot-kernel.c', 'rows-kernel.c')
subdir('first')
