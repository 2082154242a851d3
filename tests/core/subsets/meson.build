# What runs where a test costs most. Each program has words from the names of its chosen cases, or
# '' for all of them; see run_chosen_cases.

# In an emulator: that each kernel gives what its reference does.
kernel_cases = {
  'denoise-contract': 'reference',
  'denoise-first': 'first_release',
  'denoise-impulses': 'reference',
  'descreen-contract': 'reference',
  'dtv-pixels': 'reference',
  'enlarge-groups': '',
  'enlarge-interpolants': '',
  'fill-contract': 'reference manners',
  'heal-contract': 'reference',
  'jpeg-trace': 'instruction_sets',
  'match-table': 'kernels',
  'mls-contract': 'reference tiling',
  'mls-gradient': 'reference',
  'photographs-quality': '',
  'points-rbf': 'instruction_set',
  'released-structs': 'run_of padding',
  'warp-contract': 'kernels shrinks',
}

# Under ThreadSanitizer: each filter on several threads, and its failing and cancelling.
thread_cases = {
  'denoise-contract': 'thread best_effort manners',
  'denoise-first': 'contract',
  'descreen-finding': 'manners',
  'descreen-removing': 'threads',
  'dtv-pixels': 'thread manners',
  'enlarge-contract': 'regions',
  'fill-contract': 'threads manners',
  'heal-contract': 'threads manners cancelled',
  'implicit-contract': 'threads cancelling',
  'jpeg-restore': 'contract',
  'match-rules': 'manners',
  'match-table': 'regions',
  'mls-contract': 'thread manners',
  'mls-gradient': 'threads failures',
  'photographs-quality': 'match',
  'points-contract': 'threads cancelling',
  'points-fill': 'threads cancelling',
  'points-gradient': 'threads',
  'points-graph-dtv': '',
  'warp-contract': 'region manners',
}

foreach name : kernel_cases.keys() + thread_cases.keys()
  assert(name in core_tests, 'there is no test program ' + name)
endforeach

emulated = host_machine.cpu_family() != build_machine.cpu_family()
few_cases = emulated or get_option('b_sanitize') == 'thread'
chosen_cases = {}
foreach name, sources : core_tests
  # The tests of the lower floors are quick, and run everywhere.
  if not few_cases or name.split('-')[0] in ['base', 'image', 'numeric']
    if not (meson.is_cross_build() and name in picture_tests)
      chosen_cases += {name: ''}
    endif
  endif
endforeach
if few_cases
  chosen_cases += emulated ? kernel_cases : thread_cases
endif
