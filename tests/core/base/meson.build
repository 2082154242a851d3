core_tests += {'base-text': files('text.c')}
