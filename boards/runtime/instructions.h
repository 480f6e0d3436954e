// Loads, stores and 64-bit addition. host/toolchain/wasm/lower.ts turns each into a call to the function of its name here.
//
// WASM allows any alignment and a Cortex-M0+ does not, so each access tests its own. The compiler drops the
// test only where it can prove the outcome.
#pragma once

struct w2c_rt;

/** No board here moves more than a word at a time, so a word's alignment serves 64 bits too. */
#define ALIGNMENT(type) (sizeof(type) < 4 ? sizeof(type) : 4)

static __attribute__((noinline, cold, pure, unused)) uint64_t load_bytes(const uint8_t *from, uint32_t bytes) {
  uint64_t value = 0;
  while (bytes > 0) value = value << 8 | from[--bytes];
  return value;
}

static __attribute__((noinline, cold, unused)) void store_bytes(uint8_t *to, uint32_t bytes, uint64_t value) {
  for (; bytes > 0; bytes--, value >>= 8) *to++ = value;
}

#define ALIASED(type) typedef type __attribute__((may_alias, aligned(ALIGNMENT(type)))) aliased
#define IS_ALIGNED(type) LIKELY(((address + offset) & (ALIGNMENT(type) - 1)) == 0)

#define LOAD(name, result, stored)                                                           \
  ALWAYS_INLINE result w2c_rt_##name(struct w2c_rt *rt, uint32_t address, uint32_t offset) { \
    ALIASED(stored);                                                                         \
    const uint8_t *from = locate(address, offset, sizeof(stored));                           \
    return IS_ALIGNED(stored) ? *(const aliased *)from : (stored)load_bytes(from, sizeof(stored)); \
  }

#define STORE(name, operand, stored)                                                                      \
  ALWAYS_INLINE void w2c_rt_##name(struct w2c_rt *rt, uint32_t address, operand value, uint32_t offset) { \
    ALIASED(stored);                                                                                      \
    uint8_t *to = locate(address, offset, sizeof(stored));                                                \
    if (IS_ALIGNED(stored)) *(aliased *)to = value;                                                       \
    else store_bytes(to, sizeof(stored), value);                                                          \
  }

LOAD(i32_load, uint32_t, uint32_t)
LOAD(i32_load8_s, uint32_t, int8_t)
LOAD(i32_load8_u, uint32_t, uint8_t)
LOAD(i32_load16_s, uint32_t, int16_t)
LOAD(i32_load16_u, uint32_t, uint16_t)
LOAD(i64_load, uint64_t, uint64_t)
LOAD(i64_load8_s, uint64_t, int8_t)
LOAD(i64_load8_u, uint64_t, uint8_t)
LOAD(i64_load16_s, uint64_t, int16_t)
LOAD(i64_load16_u, uint64_t, uint16_t)
LOAD(i64_load32_s, uint64_t, int32_t)
LOAD(i64_load32_u, uint64_t, uint32_t)
STORE(i32_store, uint32_t, uint32_t)
STORE(i32_store8, uint32_t, uint8_t)
STORE(i32_store16, uint32_t, uint16_t)
STORE(i64_store, uint64_t, uint64_t)
STORE(i64_store8, uint64_t, uint8_t)
STORE(i64_store16, uint64_t, uint16_t)
STORE(i64_store32, uint64_t, uint32_t)

#define FLOAT_ACCESS(name, real, integer, bits)                                                                \
  ALWAYS_INLINE real w2c_rt_##name##_load(struct w2c_rt *rt, uint32_t address, uint32_t offset) {              \
    return (union { bits from; real to; }){w2c_rt_##integer##_load(rt, address, offset)}.to;                   \
  }                                                                                                            \
  ALWAYS_INLINE void w2c_rt_##name##_store(struct w2c_rt *rt, uint32_t address, real value, uint32_t offset) { \
    w2c_rt_##integer##_store(rt, address, (union { real from; bits to; }){value}.to, offset);                  \
  }

FLOAT_ACCESS(f32, float, i32, uint32_t)
FLOAT_ACCESS(f64, double, i64, uint64_t)

#ifdef __PRU__
#include "pru-arithmetic.h"
#else
ALWAYS_INLINE uint64_t w2c_rt_i64_add(struct w2c_rt *rt, uint64_t left, uint64_t right) {
#ifdef __ARM_ARCH_6M__
  // GCC's own sum needs two adjacent pairs of the eight registers, and spills to get them.
  uint32_t low = left, high = left >> 32;
  __asm__(".syntax unified; adds %0, %2; adcs %1, %3"
          : "+&l"(low), "+l"(high)
          : "l"((uint32_t)right), "l"((uint32_t)(right >> 32))
          : "cc");
  return (uint64_t)high << 32 | low;
#else
  return left + right;
#endif
}
#endif
