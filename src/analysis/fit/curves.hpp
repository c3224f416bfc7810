#pragma once

#include "analysis/fit/fit.hpp"
#include "analysis/lines.hpp"

namespace screenmap {

/// Reads the curves of a results file, and fits each on its own.
class Curves {
 public:
  Curves(const ResultsFile& file, const FitRequest& request);

  /// The fit of the next curve of the slice whose first index is `wanted`.
  [[nodiscard]] std::optional<GroupFit> next(const std::function<bool(std::uint64_t)>& wanted);

 private:
  struct Sorting;
  [[nodiscard]] Sorting sort_out() const;
  [[nodiscard]] Outputs outputs_at(std::uint64_t step) const;
  [[nodiscard]] Mechanism mechanism_at(const CurvePoint& point) const;

  const Campaign& campaign_;
  const FitRequest& request_;
  std::size_t axis_;
  Lines line_;
};

}  // namespace screenmap
