core_sources += files('planes.c')
kernel_sources += files('planes-kernel.c')
