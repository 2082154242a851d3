core_sources += files('opponent.c', 'planes.c', 'samples.c')
kernel_sources += files('planes-kernel.c')
subdir('resample')
