/* Chooses the instruction set, and finds the kernels that were built for it. */
#pragma once

typedef enum {
    ISA_REFERENCE, /* the double-precision formulas; BASE for steps that have none */
    ISA_BASE,      /* four lanes: SSE2, NEON, or what the compiler makes of them elsewhere */
    ISA_AVX2,
    ISA_AVX512,
} Isa;

/* The widest that the processor has, or the one that REFIT_ISA names. Returns NULL, or that name
 * if it is not available. */
const char *isa_choose(Isa *isa);

/* A template defines KERNEL(name), a function or a const table of them. Its header says
 * KERNEL_DECLARE(Type, name), and callers get a pointer from KERNEL_PICK(name, job->isa). */
#define KERNEL_PASTE(name, isa) name##_##isa
#define KERNEL_NAME(name, isa) KERNEL_PASTE(name, isa)
#define KERNEL(name) KERNEL_NAME(name, KERNEL_ISA)

#ifdef __x86_64__
#define KERNEL_DECLARE(Type, name) extern Type name##_base, name##_avx2, name##_avx512
#define KERNEL_PICK(name, isa)                                                                     \
    ((isa) == ISA_AVX512 ? &name##_avx512 : (isa) == ISA_AVX2 ? &name##_avx2 : &name##_base)
#else
#define KERNEL_DECLARE(Type, name) extern Type name##_base
#define KERNEL_PICK(name, isa) ((void)(isa), &name##_base)
#endif

/* The widest vector, in floats. Rows padded to a multiple of it suit every kernel. */
#define MAX_LANES 16
