core_sources += files('isa.c', 'planes.c')
kernel_sources += files('planes-kernel.c')
