filter_sources += files(
  'descreen.c',
  'pattern-text.c',
  'pattern-words.c',
  'peak-edits.c',
  'peak-handles.c',
)
