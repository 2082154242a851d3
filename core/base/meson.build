core_sources += files(
  'arena.c',
  'buffer.c',
  'isa.c',
  'job.c',
  'memory.c',
  'nested.c',
  'options.c',
  'progress.c',
  'scratch.c',
  'system.c',
  'text.c',
  'workers.c',
)
