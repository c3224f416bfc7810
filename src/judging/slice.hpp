#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "campaign/grid/campaign.hpp"
#include "formats/text/text.hpp"

namespace screenmap {

/// The points of a campaign that `--at NAME=VALUE` keeps: those at a label, or at the nearest value of an
/// input. The name of a table or a sample takes the number of a row.
class Slice {
 public:
  /// Throws an InputError for a name or a label that the campaign lacks.
  Slice(const Campaign& campaign, const std::vector<std::string>& assignments, const Place& place);

  /// The steps that are kept along an axis, in order. Empty if all are.
  [[nodiscard]] const std::vector<std::uint64_t>& steps(std::size_t axis) const { return cuts_[axis].steps; }
  [[nodiscard]] bool keeps(std::size_t axis, std::uint64_t step) const;
  /// Whether it holds a point. The step along `free_axis` is not looked at.
  [[nodiscard]] bool holds(std::uint64_t index, std::optional<std::size_t> free_axis = {}) const;

  /// What the assignments came to, such as "z=0.5".
  [[nodiscard]] const std::vector<std::string>& descriptions() const { return descriptions_; }
  /// Of bare numbers that seem to be meant in Msun or Mpc, and not per h.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  struct Cut {
    std::uint64_t stride;
    std::uint64_t size;
    std::vector<std::uint64_t> steps;
  };
  void cut(const Campaign& campaign, const std::string& name, const std::string& value, const Place& place);

  std::vector<Cut> cuts_;
  std::vector<std::string> descriptions_;
  std::vector<std::string> warnings_;
};

/// The number that `wanted` means for a column, in the units of the results. `h` is absent if it varies.
/// A constant of the user's formulas takes no unit, even if a named theory has an input of its name.
[[nodiscard]] std::optional<double> number_meant(std::string_view column, std::string_view wanted,
                                                 std::optional<double> h, bool is_own_constant);

/// The one of `labels` that `wanted` means: the same text or, among numbers such as the constants of a scan,
/// the only one that is that number. A `name` is never read as a number.
[[nodiscard]] std::optional<std::string> label_meant(std::string_view column,
                                                     std::span<const std::string> labels,
                                                     std::string_view wanted);

}  // namespace screenmap
