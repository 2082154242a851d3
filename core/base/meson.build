core_sources += files(
  'arena.c',
  'buffer.c',
  'isa.c',
  'job.c',
  'memory.c',
  'opponent.c',
  'options.c',
  'quantile.c',
  'samples.c',
  'system.c',
  'workers.c',
)
