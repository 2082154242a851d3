core_sources += files('blotches.c', 'denoise.c', 'plan.c', 'reference.c', 'repair.c', 'smooth.c')
kernel_sources += files('group-kernel.c', 'guide-kernel.c', 'rows-kernel.c')
