core_tests += {
  'warp-contract': files('contract.c', 'pinning.c'),
  'warp-geometry': files('geometry.c', 'pinning.c'),
  'warp-sampling': files('sampling.c', 'pinning.c'),
}
picture_tests += ['warp-geometry', 'warp-sampling']
