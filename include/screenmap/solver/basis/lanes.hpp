#pragma once

/// Four elements of the mesh are worked on at once, one in each lane of a SIMD vector.

#include <cstdint>
#include <cstring>
#include <numbers>

// A kernel is compiled twice, and the loader picks the AVX2 copy on a CPU that has it. One binary therefore
// runs on every x86-64 node. Elsewhere the compiler maps the lanes onto whatever vectors there are.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 && !defined(__AVX2__)
#define SCREENMAP_KERNEL __attribute__((flatten, target_clones("arch=x86-64-v3", "default")))
#else
#define SCREENMAP_KERNEL __attribute__((flatten))
#endif

#define SCREENMAP_UNROLL _Pragma("GCC unroll 16")
#define SCREENMAP_ROLLED _Pragma("GCC unroll 1")

namespace screenmap {

inline constexpr int kLanes = 4;

using Lanes = double __attribute__((vector_size(kLanes * sizeof(double))));

namespace lanes {

// These are always inlined, because the two copies of a kernel pass vectors to functions differently.
#define SCREENMAP_LANES [[nodiscard, gnu::always_inline]] inline

using Bits = std::uint64_t __attribute__((vector_size(sizeof(Lanes))));

SCREENMAP_LANES Lanes all(double value) { return Lanes{} + value; }
SCREENMAP_LANES Lanes min(const Lanes& a, const Lanes& b) { return a < b ? a : b; }
SCREENMAP_LANES Lanes max(const Lanes& a, const Lanes& b) { return a > b ? a : b; }
SCREENMAP_LANES Lanes abs(const Lanes& a) { return max(a, -a); }

SCREENMAP_LANES double abs(double a) { return __builtin_fabs(a); }

/// Applies a function of one number to a number, or to each lane.
template <class Function>
SCREENMAP_LANES double each(double a, const Function& function) {
  return function(a);
}
template <class Function>
SCREENMAP_LANES Lanes each(const Lanes& a, const Function& function) {
  Lanes result{};
  for (int lane = 0; lane < kLanes; ++lane) result[lane] = function(a[lane]);
  return result;
}

SCREENMAP_LANES Lanes sqrt(const Lanes& a) {
  Lanes root{};
  for (int lane = 0; lane < kLanes; ++lane) root[lane] = __builtin_sqrt(a[lane]);
  return root;
}

/// eᵃ for |a| < 700, to an ulp or two. A library's vector exp would tie the build to one instruction set.
SCREENMAP_LANES Lanes exp(const Lanes& a) {
  constexpr double kRounder = 0x1.8p52;
  constexpr double kLn2High = 0x1.62e42fee00000p-1;
  constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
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
  const Lanes series = 1.0 + (rest + square * (even + rest * odd));
  return series * __builtin_bit_cast(Lanes, (__builtin_bit_cast(Bits, shifted) + 1023) << 52);
}

SCREENMAP_LANES Lanes load(const double* from) {
  Lanes value{};
  std::memcpy(&value, from, sizeof value);
  return value;
}

[[gnu::always_inline]] inline void store(double* to, const Lanes& value) {
  std::memcpy(to, &value, sizeof value);
}

#undef SCREENMAP_LANES

}  // namespace lanes
}  // namespace screenmap
