// Signed and 64-bit operations for a PRU, which has only unsigned 32-bit ones. GCC's own loop over the bits.
// host/toolchain/pru/build.ts lists those that become calls to here.
#pragma once

#define SIGN 0x80000000u
#define OPERATION(result, name, ...) ALWAYS_INLINE result w2c_rt_##name(struct w2c_rt *rt, __VA_ARGS__)

/** The same value, of which the compiler then knows nothing, lest it turn these back into its own loops. */
ALWAYS_INLINE uint32_t opaque(uint32_t value) {
  if (!__builtin_constant_p(value)) __asm__("" : "+r"(value));
  return value;
}

/** Plus 2^31. That constant would take two instructions to load, so these work on a part of the register. */
ALWAYS_INLINE uint32_t biased(uint32_t value) {
  if (__builtin_constant_p(value)) return value ^ SIGN;
  __asm__("xor %0.b3, %0.b3, 128" : "+r"(value));
  return value;
}

ALWAYS_INLINE uint32_t shift_signed(uint32_t value, uint32_t bits) {
  uint32_t shifted = biased(value) >> bits;
  if (!__builtin_constant_p(bits) || __builtin_constant_p(value) || bits > 15) return shifted - (SIGN >> bits);
  if (bits < 8) __asm__("sub %0.b3, %0.b3, %1" : "+r"(shifted) : "rI"(0x80 >> bits));
  else __asm__("sub %0.w2, %0.w2, %1" : "+r"(shifted) : "rI"(0x8000 >> bits));
  return shifted;
}

/** As a vector, a value's halves fold away early. GCC would move them through the stack, a byte at a time. */
typedef uint32_t halves __attribute__((vector_size(8)));

ALWAYS_INLINE uint64_t joined(uint32_t high, uint32_t low) { return (uint64_t)(halves){low, high}; }
ALWAYS_INLINE uint32_t low_half(uint64_t value) { return ((halves)value)[0]; }
ALWAYS_INLINE uint32_t high_half(uint64_t value) { return ((halves)value)[1]; }

ALWAYS_INLINE uint64_t widened(uint32_t value) { return joined(0 - opaque(value >> 31), value); }

OPERATION(uint32_t, i32_shr_s, uint32_t value, uint32_t bits) { return shift_signed(value, bits % 32); }
OPERATION(uint32_t, i32_extend8_s, uint32_t value) { return opaque((value & 0xff) ^ 0x80) - 0x80; }
OPERATION(uint32_t, i32_extend16_s, uint32_t value) { return opaque((value & 0xffff) ^ 0x8000) - 0x8000; }
OPERATION(uint64_t, i64_extend_i32_s, uint32_t value) { return widened(value); }
OPERATION(uint64_t, i64_extend8_s, uint64_t value) { return widened(w2c_rt_i32_extend8_s(rt, low_half(value))); }
OPERATION(uint64_t, i64_extend16_s, uint64_t value) { return widened(w2c_rt_i32_extend16_s(rt, low_half(value))); }
OPERATION(uint64_t, i64_extend32_s, uint64_t value) { return widened(low_half(value)); }

OPERATION(uint64_t, i64_shl, uint64_t value, uint64_t count) {
  const uint32_t low = low_half(value), high = high_half(value), bits = low_half(count) % 32;
  if (low_half(count) & 32) return joined(low << bits, 0);
  return joined(high << bits | low >> 1 >> (31 - bits), low << bits);
}

OPERATION(uint64_t, i64_shr_u, uint64_t value, uint64_t count) {
  const uint32_t low = low_half(value), high = high_half(value), bits = low_half(count) % 32;
  if (low_half(count) & 32) return joined(0, high >> bits);
  return joined(high >> bits, low >> bits | high << 1 << (31 - bits));
}

OPERATION(uint64_t, i64_shr_s, uint64_t value, uint64_t count) {
  const uint32_t high = high_half(value), shifted = shift_signed(high, low_half(count) % 32);
  return low_half(count) & 32 ? widened(shifted) : joined(shifted, w2c_rt_i64_shr_u(rt, value, count));
}

OPERATION(uint64_t, i64_extend_i32_u, uint32_t value) { return joined(0, value); }
OPERATION(uint32_t, i32_wrap_i64, uint64_t value) { return low_half(value); }

OPERATION(uint64_t, i64_add, uint64_t left, uint64_t right) {
  uint64_t sum;
  __asm__("add %F0, %F1, %2\n\tadc %N0, %N1, %3" : "=&r"(sum) : "r"(left), "r"(low_half(right)), "rI"(high_half(right)));
  return sum;
}
