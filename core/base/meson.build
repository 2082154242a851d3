core_sources += files('buffer.c', 'job.c', 'memory.c', 'options.c', 'workers.c')
