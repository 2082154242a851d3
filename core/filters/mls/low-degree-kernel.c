/* The MLS kernels for degrees 0 to 2, in float. */
#define MAX_DEGREE 2
#define FOR_DEGREE(degree, call, ...)                                                              \
    ((degree) == 0   ? call(0, __VA_ARGS__)                                                        \
     : (degree) == 1 ? call(1, __VA_ARGS__)                                                        \
                     : call(2, __VA_ARGS__))

#include "filters/mls/template/dense.h"
#include "filters/mls/template/scattered.h"
#include "filters/mls/template/separable.h"

const MlsKernels KERNEL(mls_low_degree_kernels) = {separable_tile, dense_tile, scattered_tile};
