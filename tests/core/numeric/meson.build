core_tests += {'numeric-formulas': files('formulas.c')}
