#pragma once

#include <functional>
#include <vector>

#include "physics/parameters/values.hpp"

namespace screenmap {

/// The whole equation of a point at any time of its history.
///
/// It is the theory's own at that redshift, or lies between the rows of a table. A coefficient that the
/// campaign adds to a theory keeps its value at all times.
class Past {
 public:
  /// `point` has a history.
  explicit Past(const Values& point);

  /// ln a where shells start, and at the point's redshift.
  [[nodiscard]] double start() const { return start_; }
  [[nodiscard]] double end() const { return end_; }

  [[nodiscard]] FieldEquation at(double log_a) const;

  /// The same at many ascending times, which some theories give faster.
  [[nodiscard]] std::vector<FieldEquation> along(std::span<const double> log_a) const;

 private:
  struct Column {
    const Parameter* input;
    std::function<double(double log_a)> value;
  };

  void spline_rows();
  [[nodiscard]] FieldEquation with_own_mass(FieldEquation equation) const;

  Values point_;
  double start_;
  double end_;
  std::vector<Column> columns_;  ///< those of a table that change
};

}  // namespace screenmap
