ui_library = static_library(
  'refit-ui',
  'canvas.c',
  'controls.c',
  'dialog.c',
  'draw.c',
  'drawables.c',
  'editing.c',
  'editor.c',
  'frame.c',
  'history.c',
  'marks.c',
  'monitor.c',
  'navigation.c',
  'painter.c',
  'pane.c',
  'preview.c',
  'saving.c',
  'status.c',
  'step.c',
  'style.c',
  'task.c',
  'viewport.c',
  c_args: '-DGETTEXT_PACKAGE="refit"',
  dependencies: gimp,
  gnu_symbol_visibility: 'hidden',
)

# Its headers are included as "ui/NAME.h".
ui_dep = declare_dependency(
  link_with: ui_library,
  include_directories: '..',
  dependencies: [gimp, cc.find_library('m')],
)
