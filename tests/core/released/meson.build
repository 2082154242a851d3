core_tests += {'released-structs': files('structs.c')}
