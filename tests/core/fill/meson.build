core_tests += {
  'fill-rules': files('rules.c', 'damage.c'),
  'fill-quality': files('quality.c', 'damage.c'),
  'fill-contract': files('contract.c', 'damage.c'),
}
