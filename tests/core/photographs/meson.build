core_tests += {
  'photographs-quality': files(
    'quality.c',
    '../enlarge/enlarging.c',
    '../heal/case.c',
    '../match/looks.c',
  ),
}
