#pragma once

#include <span>
#include <utility>

#include "campaign/reader/reader.hpp"

namespace screenmap {

/// Assignments that are read once, and then given other numbers at a fraction of the cost.
class Assignments {
 public:
  using Number = std::pair<const Parameter*, double>;

  explicit Assignments(const std::vector<std::string>& words) : reading_(parse_assignments(words)) {}

  [[nodiscard]] const Reading& reading() const { return reading_; }

  /// Whether `with` may be called. It may not if a file was read, which could have changed, or if there was a
  /// warning, which could be about any of the numbers.
  [[nodiscard]] bool is_reusable() const;

  /// Whether the number of this input can be replaced without reading the other assignments again.
  [[nodiscard]] static bool can_change(const Parameter& input);

  /// What `parse_assignments` gives, or throws, if the words have these numbers for their bare ones.
  [[nodiscard]] Reading with(std::span<const Number> numbers) const;

 private:
  Reading reading_;
};

}  // namespace screenmap
