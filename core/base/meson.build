core_sources += files(
  'arena.c',
  'buffer.c',
  'isa.c',
  'job.c',
  'memory.c',
  'options.c',
  'system.c',
  'text.c',
  'workers.c',
)
