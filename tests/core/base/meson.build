core_tests += {'base-text': files('text.c'), 'base-work': files('work.c')}
