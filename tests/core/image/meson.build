core_tests += {'image-formulas': files('formulas.c')}
