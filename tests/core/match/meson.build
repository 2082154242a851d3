core_tests += {
  'match-table': files('table.c'),
  'match-rules': files('rules.c', 'looks.c'),
  'match-quality': files('quality.c', 'looks.c'),
}
picture_tests += 'match-quality'
