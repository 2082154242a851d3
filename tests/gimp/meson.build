if gimp.found() and import('fs').exists('batch/meson.build')
  subdir('batch')
endif
