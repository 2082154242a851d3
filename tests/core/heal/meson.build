core_tests += {
  'heal-rules': files('rules.c', 'case.c'),
  'heal-quality': files('quality.c', 'case.c'),
  'heal-contract': files('contract.c', 'case.c'),
}
