core_sources += files(
  'evaluate.c',
  'field.c',
  'implicit.c',
  'orient.c',
  'plane.c',
  'project.c',
  'strays.c',
  'tangents.c',
  'window.c',
)
