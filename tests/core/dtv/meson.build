core_tests += {'dtv-pixels': files('dtv.c')}
