core_sources += files('analyse.c', 'dtv.c', 'reference.c', 'round.c')
kernel_sources += files('jacobi-kernel.c')
