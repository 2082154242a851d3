foreach name, flags : instruction_sets
  shared_module('peak-' + name, 'peak.c', c_args: flags, include_directories: core_include)
endforeach
