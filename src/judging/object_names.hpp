#pragma once

#include <string>
#include <vector>

#include "campaign/grid/campaign.hpp"
#include "judging/judgement.hpp"

namespace screenmap {

/// Numbers and names the objects of a campaign, so that a verdict can say which one a theory fails.
/// Objects that are too many to list share a number, and so a name, which may be empty.
class ObjectNames {
 public:
  /// The inputs in `unnamed` are no part of a name.
  ObjectNames(const Campaign& campaign, const std::vector<std::string>& unnamed);

  [[nodiscard]] std::size_t size() const { return names_.size(); }
  [[nodiscard]] const std::string& name(std::size_t object) const { return names_[object]; }

  /// The number of a point's object is the sum of these over the axes.
  [[nodiscard]] std::size_t part(std::size_t axis, std::uint64_t step) const {
    return parts_[axis].empty() ? 0 : parts_[axis][step];
  }

  /// Such as "void: no solution", or "cassini".
  [[nodiscard]] std::string reason(std::size_t object, Cause cause) const;
  /// All that rules a theory out, with "; " between.
  [[nodiscard]] std::string reasons(const TheoryVerdict& verdict) const;

 private:
  std::vector<std::string> names_{""};
  std::vector<std::vector<std::uint8_t>> parts_;
};

}  // namespace screenmap
