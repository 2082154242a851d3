/* The MLS kernels for degrees 3 and 4, whose moments need double. */
#define MAX_DEGREE 4
#define FOR_DEGREE(degree, call, ...) ((degree) == 3 ? call(3, __VA_ARGS__) : call(4, __VA_ARGS__))

#include "filters/mls/template/dense.h"
#include "filters/mls/template/scattered.h"
#include "filters/mls/template/separable.h"

const MlsKernels KERNEL(mls_high_degree_kernels) = {separable_tile, dense_tile, scattered_tile};
