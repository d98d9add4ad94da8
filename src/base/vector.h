/* Vector instructions, chosen at run time. Every variant does the same rounded operations in the
 * same order, so the choice never changes a result. */
#pragma once

#include "base/prelude.h"

#include <stdint.h> /* defines __GLIBC__ */

/* For a function whose sizes are constants at its calls, which lets the compiler unroll it. */
#define TIN_INLINED static inline __attribute__((always_inline))

#define TIN_LANES 8
typedef float tin_lanes
    __attribute__((vector_size(TIN_LANES * sizeof(float)), aligned(4), may_alias));
typedef int32_t tin_masks __attribute__((vector_size(TIN_LANES * sizeof(float)), aligned(4)));

TIN_INLINED bool tin_any_lane(const tin_masks *masks) {
    uint64_t pair[TIN_LANES / 2];
    memcpy(pair, masks, sizeof pair);
    return (pair[0] | pair[1] | pair[2] | pair[3]) != 0;
}

/* Tests narrow this. */
#ifndef TIN_WIDEST_VECTOR_BITS
#define TIN_WIDEST_VECTOR_BITS 512
#endif

#if !defined(__x86_64__) || !defined(__GLIBC__) || defined(__clang__) ||                           \
    defined(__SANITIZE_THREAD__) || TIN_WIDEST_VECTOR_BITS < 256
#define TIN_FOR_EACH_PROCESSOR
#elif TIN_WIDEST_VECTOR_BITS < 512
#define TIN_FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
#else
#define TIN_FOR_EACH_PROCESSOR __attribute__((target_clones("avx512f", "avx2", "default")))
#endif
