#include "judging/verdict_statistics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace screenmap {
namespace {

/// The scatter of fewer batches says too little.
constexpr std::size_t kFewestBatches = 10;

}  // namespace

double Subset::weight() const { return std::accumulate(weights.begin(), weights.end(), 0.0); }

VerdictStatistics::VerdictStatistics(const Theories& theories, const Place& place)
    : by_object_and_cause(theories.objects().size()),
      by_object(theories.objects().size()),
      undecided_by_doubt(doubt_names().size()),
      undecided_by_test(theories.objects().size()),
      not_applicable(theories.objects().size()),
      viable_by_caveat(code_output("caveats").words.size()),
      theories_(theories) {
  for (std::size_t axis = 0; axis < theories.campaign().axes.size(); ++axis) {
    const std::uint64_t groups = theories.partition(axis).groups();
    if (groups == 1) continue;
    if (theories.campaign().axes[axis].kind == AxisKind::sobol)
      effective_samples_ = std::fmin(effective_samples_, static_cast<double>(groups));
    for (const AxisColumn& column : AxisColumn::all_of(theories.campaign().axes[axis])) {
      if (column.plays(Role::weight)) weigh_chain(axis, column, place);
    }
  }
}

void VerdictStatistics::weigh_chain(std::size_t axis, const AxisColumn& column, const Place& place) {
  const Partition& partition = theories_.partition(axis);
  for (std::uint64_t group = 0; group < partition.groups(); ++group) {
    const std::uint64_t first = partition.step(group, 0);
    weights_.push_back(column.number(first));
    for (std::uint64_t member = 1; member < partition.size(group); ++member) {
      if (column.is_same_at(first, partition.step(group, member))) continue;
      refuse(place,
             fmt::format("rows {} and {} of {} are one theory, but differ in weight: give them the same.",
                         first + 1, partition.step(group, member) + 1, theories_.campaign().axes[axis].name));
    }
  }
  // Importance weights may be too small, or too large, to square.
  const double greatest = std::ranges::max(weights_);
  if (greatest == 0)
    refuse(place, "every theory has a weight of 0, so there are no fractions: mend the chain.");
  for (double& weight : weights_) weight /= greatest;
  const double sum = std::accumulate(weights_.begin(), weights_.end(), 0.0);
  const double squares = std::inner_product(weights_.begin(), weights_.end(), weights_.begin(), 0.0);
  effective_samples_ = std::fmin(effective_samples_, sum * sum / squares);
  chain_axis_ = axis;
  batches_ = std::min(kMostBatches, static_cast<std::size_t>(std::sqrt(weights_.size())));
}

void VerdictStatistics::add(std::uint64_t theory, const TheoryVerdict& verdict) {
  const std::uint64_t row = chain_axis_ ? theories_.group(*chain_axis_, theory) : 0;
  const double weight = chain_axis_ ? weights_[row] : 1;
  const std::size_t batch = chain_axis_ ? row * batches_ / weights_.size() : 0;
  const auto count = [&](Subset& subset) {
    ++subset.count;
    subset.weights.at(batch) += weight;
  };
  const auto count_bits = [&](std::span<Subset> subsets, std::uint64_t bits) {
    for (std::size_t bit = 0; bits >> bit != 0 && bit < subsets.size(); ++bit) {
      if (((bits >> bit) & 1U) != 0) count(subsets[bit]);
    }
  };
  const Outcome outcome = verdict.outcome();
  count(all_);
  count_bits(not_applicable, verdict.inapplicable_objects());
  applicable_objects_ |= verdict.applicable_objects();
  count(by_outcome.at(static_cast<std::size_t>(outcome)));
  if (outcome == Outcome::viable) count_bits(viable_by_caveat, verdict.caveats());
  if (outcome == Outcome::undecided) {
    count_bits(undecided_by_doubt, verdict.doubts());
    count_bits(undecided_by_test, verdict.unjudged_objects());
  }
  for (std::size_t object = 0; object < by_object.size(); ++object) {
    count_bits(by_object_and_cause[object], verdict.causes(object));
    if (verdict.own_causes(object) != 0) count(by_object[object]);
  }
  if (verdict.has_void_at_default_limit() && !verdict.has_other_cause()) count(only_void_at_default_limit);
}

double VerdictStatistics::error(const Subset& subset) const {
  if (!is_sampled()) return kNaN;
  const double mean = fraction(subset);
  // A sample with no theory on one side still allows about one.
  const double independent =
      std::max(std::sqrt(mean * (1 - mean) / effective_samples_), 1 / (effective_samples_ + 1));
  if (batches_ < kFewestBatches) return independent;
  // The rows of a chain are correlated, but batches that are longer than the correlation are not.
  double squares = 0;
  for (std::size_t batch = 0; batch < batches_; ++batch)
    squares += std::pow((subset.weights.at(batch) - mean * all_.weights.at(batch)) / all_.weight(), 2);
  const auto batches = static_cast<double>(batches_);
  return std::max(independent, std::sqrt(squares * batches / (batches - 1)));
}

}  // namespace screenmap
