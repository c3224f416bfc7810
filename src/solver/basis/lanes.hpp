#pragma once

/// Four elements of the mesh are worked on at once, one in each lane of a SIMD vector.

#include <cmath>
#include <cstdint>
#include <cstring>
#include <numbers>

// A kernel is compiled for AVX-512, which has twice the registers, for AVX2, and for neither. The loader
// picks a copy, so one binary runs on every x86-64 node. Elsewhere the compiler maps the lanes onto whatever
// vectors there are. Without optimisation nothing is inlined, and the copies would pass vectors to one
// function in two ways.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 && \
    !defined(__AVX2__) && defined(__OPTIMIZE__)
#define SCREENMAP_KERNEL \
  __attribute__((flatten, target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define SCREENMAP_KERNEL __attribute__((flatten))
#endif

#define SCREENMAP_UNROLL _Pragma("GCC unroll 16")
#define SCREENMAP_ROLLED _Pragma("GCC unroll 1")

namespace screenmap {

inline constexpr int kLanes = 4;

using Lanes = double __attribute__((vector_size(kLanes * sizeof(double))));

namespace lanes {

// These are always inlined, because the copies of a kernel pass vectors to functions differently.
#define SCREENMAP_LANES [[nodiscard, gnu::always_inline]] inline

using Bits = std::uint64_t __attribute__((vector_size(sizeof(Lanes))));
using Mask = decltype(Lanes{} < 0);

SCREENMAP_LANES Lanes all(double value) { return Lanes{} + value; }
SCREENMAP_LANES Lanes min(const Lanes& a, const Lanes& b) { return a < b ? a : b; }
SCREENMAP_LANES Lanes max(const Lanes& a, const Lanes& b) { return a > b ? a : b; }
SCREENMAP_LANES Lanes abs(const Lanes& a) {
  return __builtin_bit_cast(Lanes, __builtin_bit_cast(Bits, a) & (~Bits{} >> 1));
}

SCREENMAP_LANES double abs(double a) { return __builtin_fabs(a); }

SCREENMAP_LANES double greatest(const Lanes& a) {
  const Lanes pairs = max(a, Lanes{a[2], a[3], a[0], a[1]});
  return pairs[0] > pairs[1] ? pairs[0] : pairs[1];
}

SCREENMAP_LANES bool any(const Mask& mask) { return (mask[0] | mask[1] | mask[2] | mask[3]) != 0; }

SCREENMAP_LANES Lanes sqrt(const Lanes& a) {
  Lanes root{};
  for (int lane = 0; lane < kLanes; ++lane) root[lane] = __builtin_sqrt(a[lane]);
  return root;
}

/// eᵃ as a power of two, times one plus a remainder.
struct Exponential {
  Lanes power_of_two;
  Lanes remainder;

  [[nodiscard, gnu::always_inline]] Lanes value() const { return (1.0 + remainder) * power_of_two; }
  /// eᵃ − 1.
  [[nodiscard, gnu::always_inline]] Lanes excess() const {
    return remainder * power_of_two + (power_of_two - 1.0);
  }
};

inline constexpr double kGreatestExponent = 700;
inline constexpr double kLn2High = 0x1.62e42fee00000p-1;
inline constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
/// Adding this leaves a small whole number in the last bits.
inline constexpr double kRounder = 0x1.8p52;

/// For |a| ≤ kGreatestExponent, to an ulp or two. A library's vector exp would tie the build to one
/// instruction set.
SCREENMAP_LANES Exponential exponential(const Lanes& a) {
  const Lanes shifted = a * std::numbers::log2e + kRounder;
  const Lanes twos = shifted - kRounder;
  const Lanes rest = a - twos * kLn2High - twos * kLn2Low;
  // The Taylor series, with its even and odd terms summed side by side.
  const Lanes square = rest * rest;
  double factorial = 479001600;  // 12!
  Lanes even = all(1 / factorial);
  Lanes odd = all(1 / (13 * factorial));
  SCREENMAP_UNROLL
  for (int n = 12; n > 2; n -= 2) {
    odd = odd * square + n / factorial;
    factorial /= n * (n - 1);
    even = even * square + 1 / factorial;
  }
  return {__builtin_bit_cast(Lanes, (__builtin_bit_cast(Bits, shifted) + 1023) << 52),
          rest + square * (even + rest * odd)};
}

SCREENMAP_LANES Lanes exp(const Lanes& a) { return exponential(a).value(); }

/// The same for any exponent. Beyond ±kGreatestExponent the result stays at 1e±304.
SCREENMAP_LANES Exponential bounded_exponential(const Lanes& a) {
  return exponential(max(all(-kGreatestExponent), min(all(kGreatestExponent), a)));
}

SCREENMAP_LANES Lanes expm1(const Lanes& a) { return bounded_exponential(a).excess(); }

/// For a positive normal number, to an ulp or two.
SCREENMAP_LANES Lanes log(const Lanes& a) {
  // a is 2ⁿ times a mantissa between √½ and √2, whose logarithm is 2 artanh(s).
  constexpr auto kRootHalf = __builtin_bit_cast(std::uint64_t, 0.5 * std::numbers::sqrt2);
  constexpr auto kOne = __builtin_bit_cast(std::uint64_t, 1.0);
  const Bits biased = (__builtin_bit_cast(Bits, a) + (kOne - kRootHalf)) >> 52;
  const Lanes mantissa = __builtin_bit_cast(Lanes, __builtin_bit_cast(Bits, a) - (biased << 52) + kOne);
  const Lanes twos =
      __builtin_bit_cast(Lanes, biased + __builtin_bit_cast(std::uint64_t, kRounder)) - (kRounder + 1023);
  const Lanes s = (mantissa - 1.0) / (mantissa + 1.0);
  const Lanes s2 = s * s;
  Lanes even = all(2.0 / 19);
  Lanes odd = all(2.0 / 21);
  SCREENMAP_UNROLL
  for (int n = 15; n >= 3; n -= 4) {
    even = even * (s2 * s2) + 2.0 / n;
    odd = odd * (s2 * s2) + 2.0 / (n + 2);
  }
  return twos * kLn2High + (2.0 * s + (s * s2 * (even + s2 * odd) + twos * kLn2Low));
}

SCREENMAP_LANES Lanes log1p(const Lanes& a) {
  const Lanes sum = 1.0 + a;
  return log(sum) + (a - (sum - 1.0)) / sum;
}

SCREENMAP_LANES Lanes pow(const Lanes& a, double power) {
  return bounded_exponential(power * log(a)).value();
}

/// log₂ a to 0.09, read off the bits of a positive number, and its inverse.
SCREENMAP_LANES Lanes rough_log2(const Lanes& a) {
  const Bits high = (__builtin_bit_cast(Bits, a) >> 32) + __builtin_bit_cast(std::uint64_t, kRounder);
  return (__builtin_bit_cast(Lanes, high) - kRounder) * 0x1p-20 - 1023;
}
SCREENMAP_LANES Lanes rough_exp2(const Lanes& a) {
  return __builtin_bit_cast(Lanes, __builtin_bit_cast(Bits, (a + 1023) * 0x1p20 + kRounder) << 32);
}

// The same names for plain numbers.
using std::expm1, std::log1p, std::pow, std::sqrt;

SCREENMAP_LANES Lanes load(const double* from) {
  Lanes value{};
  std::memcpy(&value, from, sizeof value);
  return value;
}

[[gnu::always_inline]] inline void store(double* to, const Lanes& value) {
  std::memcpy(to, &value, sizeof value);
}

/// Writes the columns of four rows.
[[gnu::always_inline]] inline void transpose(const Lanes& a, const Lanes& b, const Lanes& c, const Lanes& d,
                                             Lanes* columns) {
  const Lanes even_ab{a[0], b[0], a[2], b[2]}, odd_ab{a[1], b[1], a[3], b[3]};
  const Lanes even_cd{c[0], d[0], c[2], d[2]}, odd_cd{c[1], d[1], c[3], d[3]};
  columns[0] = Lanes{even_ab[0], even_ab[1], even_cd[0], even_cd[1]};
  columns[1] = Lanes{odd_ab[0], odd_ab[1], odd_cd[0], odd_cd[1]};
  columns[2] = Lanes{even_ab[2], even_ab[3], even_cd[2], even_cd[3]};
  columns[3] = Lanes{odd_ab[2], odd_ab[3], odd_cd[2], odd_cd[3]};
}

#undef SCREENMAP_LANES

}  // namespace lanes
}  // namespace screenmap
