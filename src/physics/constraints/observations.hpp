#pragma once

/// The catalogue of tests: observations that a theory must agree with. Results files name a test and do not
/// hold its bound, so an entry never changes, and a new measurement gets a new name.

#include <span>
#include <string_view>

#include "screenmap/physics/point.hpp"

namespace screenmap {

/// What a test bounds, besides asking for a stable solution.
enum class Tested : std::int8_t {
  nothing,
  slip,  ///< at the probe, where it stands for γ − 1
  drift  ///< Ġ/G in a year
};

struct Observation {
  /// An input of the object, as a campaign would write it.
  struct Setting {
    std::string_view input;
    std::string_view value;
  };

  std::string_view name;
  std::string_view subject;
  std::string_view measurement;
  std::string_view source;
  Tested quantity = Tested::nothing;
  double least = kNaN;  ///< of the values that pass
  double greatest = kNaN;
  double z = kNaN;  ///< NaN if it holds at any epoch
  std::span<const Setting> object;
  bool is_in_milky_way = false;
};

/// In the order of `kTestNames`, less its first.
[[nodiscard]] std::span<const Observation> observations();

/// The entry for a value of the input `test`; null for `none`.
[[nodiscard]] const Observation* observation_of(double test);

}  // namespace screenmap
