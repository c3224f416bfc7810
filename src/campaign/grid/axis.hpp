#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "formats/text/label.hpp"
#include "physics/parameters/values.hpp"

namespace screenmap {

/// A stretch of values, even in the value or in its logarithm.
struct Span {
  double from = 0;
  double to = 0;
  bool is_log = false;

  /// The value a fraction of the way along.
  [[nodiscard]] double at(double fraction) const;
  /// Value `index` of `count`. The ends are exact, and so are whole decades and the zero of a symmetric
  /// range.
  [[nodiscard]] double at(std::uint64_t index, std::uint64_t count) const;
};

/// The numbers of these are stored in results files.
enum class AxisKind : std::int8_t { list, range, table, sobol };

/// One dimension of a campaign. Each of its steps sets one or more inputs.
struct Axis {
  /// One numeric input: a value for each step, or a span for a range or a Sobol sample.
  struct Column {
    const Parameter* input = nullptr;
    std::vector<double> values;
    Span span;
    /// Of each value, or each end of the span, if their units await the h of each point. Else it is empty.
    std::vector<std::int8_t> h_powers;

    /// Whether some rows leave the input out, or to their object. They hold NaN.
    [[nodiscard]] bool has_gaps() const;
  };

  std::string name;
  AxisKind kind = AxisKind::list;
  std::uint64_t size = 0;
  std::uint64_t seed = 0;
  std::vector<Column> columns;
  std::vector<SourceChoice> sources;  ///< one for each step, if the axis sets `source`
  std::vector<Label> labels;
  std::vector<std::shared_ptr<const History>> histories;  ///< one for each step, if its rows are evolved

  [[nodiscard]] double value(std::size_t column, std::uint64_t step) const;
  [[nodiscard]] std::optional<std::size_t> column_of(const Parameter& input) const;
  void apply(std::uint64_t step, Values& point) const;
};

}  // namespace screenmap
