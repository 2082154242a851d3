core_sources += files('blotches.c', 'plan.c', 'reference.c', 'smooth.c')
kernel_sources += files('group-kernel.c', 'guide-kernel.c', 'rows-kernel.c')
