#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "campaign/grid/campaign.hpp"
#include "formats/text/text.hpp"

namespace screenmap {

/// A column of an axis, be it an input, the source or a label.
class AxisColumn {
 public:
  [[nodiscard]] static std::vector<AxisColumn> all_of(const Axis& axis);

  [[nodiscard]] std::string_view name() const;
  /// Null for the source and for a label.
  [[nodiscard]] const Parameter* input() const {
    return kind_ == Kind::input ? axis_->columns[at_].input : nullptr;
  }
  [[nodiscard]] bool is_label() const { return kind_ == Kind::label; }
  /// A label has no role.
  [[nodiscard]] bool plays(Role role) const;

  /// NaN for text that is no number.
  [[nodiscard]] double number(std::uint64_t step) const;
  /// Text as it is, and a number with every digit or with a few.
  [[nodiscard]] std::string exactly(std::uint64_t step) const;
  [[nodiscard]] std::string briefly(std::uint64_t step) const;

  [[nodiscard]] bool is_same_at(std::uint64_t step, std::uint64_t other) const;
  [[nodiscard]] bool varies() const;

 private:
  enum class Kind : std::int8_t { label, source, input };
  AxisColumn(const Axis& axis, Kind kind, std::size_t at) : axis_(&axis), kind_(kind), at_(at) {}
  [[nodiscard]] std::string_view text(std::uint64_t step) const;

  const Axis* axis_;
  Kind kind_;
  std::size_t at_;
};

struct PlacedColumn {
  std::size_t axis;
  AxisColumn column;
};
[[nodiscard]] std::optional<PlacedColumn> find_column(const Campaign& campaign, std::string_view name);

/// Throws an InputError that lists what the axes do set.
[[noreturn]] void refuse_unknown_column(const Campaign& campaign, std::string_view option,
                                        std::string_view name, const Place& place);

/// Equal for two steps if, and only if, they agree in all of `columns`.
[[nodiscard]] std::string key_of(std::span<const AxisColumn> columns, std::uint64_t step);

/// Those of `columns` for which `wanted` holds.
template <class Predicate>
[[nodiscard]] std::vector<AxisColumn> columns_where(std::vector<AxisColumn> columns, Predicate wanted) {
  std::erase_if(columns, [&](const AxisColumn& column) { return !wanted(column); });
  return columns;
}

}  // namespace screenmap
