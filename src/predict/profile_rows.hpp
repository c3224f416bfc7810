#pragma once

#include <algorithm>
#include <array>

#include "physics/output_set.hpp"

namespace screenmap {

/// Where the profiles of one point go. The row of a profile that is not stored is empty.
class ProfileRows {
 public:
  /// The places of the field's own profiles in `all_profile_outputs()`.
  enum Kind : std::size_t { kQ, kFlux, kSlope, kForceRatio, kRadialSpeed, kAngularSpeed };

  ProfileRows() = default;
  /// `values` is empty, or has room for each of `chosen` in turn.
  ProfileRows(std::span<const ProfileOutput* const> chosen, std::span<double> values)
      : chosen_(chosen), values_(values) {}

  [[nodiscard]] bool empty() const { return values_.empty(); }
  [[nodiscard]] std::span<double> operator[](Kind kind) const { return row(all_profile_outputs()[kind]); }
  [[nodiscard]] std::span<double> row(const ProfileOutput& profile) const {
    const auto found = std::ranges::find(chosen_, &profile);
    if (found == chosen_.end()) return {};
    const std::size_t radii = values_.size() / chosen_.size();
    return values_.subspan(static_cast<std::size_t>(found - chosen_.begin()) * radii, radii);
  }

  void undefine() const { std::ranges::fill(values_, kNaN); }

 private:
  std::span<const ProfileOutput* const> chosen_;
  std::span<double> values_;
};

}  // namespace screenmap
