#pragma once

/// The verdicts on all the theories of a campaign, as weighted fractions with their sampling errors.

#include <array>
#include <optional>
#include <vector>

#include "judging/theories.hpp"

namespace screenmap {

/// A chain is cut into at most this many batches, whose scatter then gives an error to 13%.
inline constexpr std::size_t kMostBatches = 32;

/// Some of the theories.
struct Subset {
  std::uint64_t count = 0;
  std::array<double, kMostBatches> weights{};  ///< in each batch of a chain; all in the first otherwise

  [[nodiscard]] double weight() const;
};

class VerdictStatistics {
 public:
  /// Throws an InputError if the rows of one theory differ in weight.
  VerdictStatistics(const Theories& theories, const Place& place);
  void add(std::uint64_t theory, const TheoryVerdict& verdict);

  [[nodiscard]] bool is_weighted() const { return chain_axis_.has_value(); }
  [[nodiscard]] bool is_sampled() const { return !std::isnan(effective_samples_); }
  /// (Σw)²/Σw² of a chain, or the size of a Sobol sample. NaN for a grid.
  [[nodiscard]] double effective_samples() const { return effective_samples_; }

  /// Whether an object's test applies to none of the theories that reached it, so that to pass it means
  /// nothing.
  [[nodiscard]] bool is_inapplicable(std::size_t object) const {
    return not_applicable[object].count > 0 && ((applicable_objects_ >> object) & 1U) == 0;
  }

  /// Of all the theories, by weight.
  [[nodiscard]] double fraction(const Subset& subset) const { return subset.weight() / all_.weight(); }
  /// Its standard error as an estimate from a sample. NaN for a grid.
  [[nodiscard]] double error(const Subset& subset) const;

  std::array<Subset, kOutcomeNames.size()> by_outcome;
  /// A theory counts under everything that rules it out.
  std::vector<std::array<Subset, kCauseNames.size()>> by_object_and_cause;
  std::vector<Subset> by_object;
  std::vector<Subset> undecided_by_doubt;
  std::vector<Subset> undecided_by_test;  ///< by the object whose test cannot judge them
  std::vector<Subset> not_applicable;     ///< by the object whose test does not apply to them
  std::vector<Subset> viable_by_caveat;
  /// Those with a void that fails only the default force limit, which nothing else rules out.
  Subset only_void_at_default_limit;

  [[nodiscard]] const Subset& with(Outcome outcome) const {
    return by_outcome.at(static_cast<std::size_t>(outcome));
  }

 private:
  void weigh_chain(std::size_t axis, const AxisColumn& column, const Place& place);

  const Theories& theories_;
  std::optional<std::size_t> chain_axis_;
  std::vector<double> weights_;  ///< of each group of that axis
  std::size_t batches_ = 1;
  double effective_samples_ = kNaN;
  Subset all_;
  std::uint32_t applicable_objects_ = 0;
};

}  // namespace screenmap
