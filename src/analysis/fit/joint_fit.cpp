#include "analysis/fit/joint_fit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formats/text/counts.hpp"

namespace screenmap {
namespace {

/// Curves that scatter about a law by more than this in ln y do not follow it. A regime is about this wide.
constexpr double kMostScatter = 0.02;
/// Exponents that are known to this share all weigh the same, so that no one exact curve outweighs the rest.
constexpr double kWellKnown = 1e-3;
/// Curves share a law if their exponents agree to this share, which is what a regime allows along one curve.
constexpr double kSharedExponent = 0.02;
/// An input whose logarithm varies by less than this share of its own spread, once the others are known,
/// cannot be told from them.
constexpr double kDegenerate = 1e-9;
/// Where the exponent itself depends on the inputs, every curve has a law of its own, and a list of more is
/// no answer.
constexpr std::size_t kMostLaws = 12;

}  // namespace

void JointFit::Law::add(const Regime& regime, std::span<const double> inputs) {
  std::vector<double> row{1};
  for (const double input : inputs) row.push_back(std::log(std::abs(input)));
  row.insert(row.end(), {std::log(regime.steadiest.mu), std::log(regime.steadiest.value)});
  if (curves++ == 0) {
    all = regime;
    all.points = 0;
    origin = row;
    origin.front() = 0;
    products.resize(row.size() * row.size());
  }
  std::ranges::transform(row, origin, row.begin(), std::minus());
  const double own = std::pow(std::max(regime.exponent_error, kWellKnown * std::abs(regime.exponent)), -2);
  for (std::size_t i = 0; i < products.size(); ++i)
    products[i] += static_cast<long double>(own) * row[i / row.size()] * row[i % row.size()];
  weight += own;
  weighted_exponent += own * regime.exponent;
  weighted_square += own * regime.exponent * regime.exponent;
  weighted_error += own * regime.exponent_error;
  all.exponent = weighted_exponent / weight;
  all.exponent_error = std::sqrt(std::max(0.0, weighted_square / weight - all.exponent * all.exponent)) +
                       weighted_error / weight;
  all.least_mu = std::min(all.least_mu, regime.least_mu);
  all.greatest_mu = std::max(all.greatest_mu, regime.greatest_mu);
  all.points += regime.points;
  all.caveats |= regime.caveats;
  all.caveats_throughout &= regime.caveats_throughout;
  if (std::isnan(all.expected)) all.expected = regime.expected;
}

double JointFit::Law::mean_log_mu() const {
  const std::size_t mu = origin.size() - 2;
  return origin[mu] + static_cast<double>(products[mu]) / weight;
}

/// Gauss–Jordan elimination of the normal equations, for the response ln y − p ln |μ|.
double JointFit::Law::solve(Regime& regime) const {
  const std::size_t size = origin.size();
  const std::size_t unknowns = size - 2;
  std::vector<long double> sums = products;
  const auto at = [&](std::size_t row, std::size_t column) -> long double& {
    return sums[row * size + column];
  };
  const std::size_t response = size - 1;
  for (std::size_t i = 0; i < size; ++i) at(i, response) -= regime.exponent * at(i, unknowns);
  for (std::size_t i = 0; i < size; ++i) at(response, i) -= regime.exponent * at(unknowns, i);

  std::vector<bool> is_known(unknowns);
  bool is_tangled = false;
  for (std::size_t pivot = 0; pivot < unknowns; ++pivot) {
    const long double own = products[pivot * size + pivot];
    is_known[pivot] = at(pivot, pivot) > kDegenerate * own;
    is_tangled |= own > 0 && !is_known[pivot];
    for (std::size_t row = 0; is_known[pivot] && row < size; ++row) {
      const long double factor = row == pivot ? 0 : at(row, pivot) / at(pivot, pivot);
      for (std::size_t column = 0; column < size; ++column) at(row, column) -= factor * at(pivot, column);
    }
  }
  const double scatter = std::sqrt(std::max(0.0, static_cast<double>(at(response, response)) / weight));
  double log_prefactor = origin[response] - regime.exponent * origin[unknowns];
  for (std::size_t i = 0; i < unknowns; ++i) {
    const double value = is_known[i] && !is_tangled && scatter <= kMostScatter
                             ? static_cast<double>(at(i, response) / at(i, i))
                             : kNaN;
    log_prefactor += i == 0 ? value : -value * origin[i];
    if (i > 0) regime.exponents.push_back(value);
  }
  regime.prefactor = std::exp(log_prefactor);
  regime.steadiest.mu = std::exp(mean_log_mu());
  return scatter;
}

void JointFit::add(const GroupFit& curve, std::span<const double> inputs) {
  if (curves_++ == 0) {
    index_ = curve.index;
    log_sums_.resize(inputs.size());
  }
  if (std::ranges::any_of(inputs, [](double input) { return input == 0 || !std::isfinite(input); })) {
    ++at_zero_;
    return;
  }
  has_bent_curve_ |= !curve.is_single_law;
  if (curve.regimes.empty()) ++lawless_.at(static_cast<std::size_t>(curve.shortfall));
  for (std::size_t i = 0; i < curve.regimes.size(); ++i) {
    const Regime& regime = curve.regimes[i];
    auto law = std::ranges::find_if(laws_, [&](const Law& known) {
      return known.all.mechanism == regime.mechanism &&
             std::abs(known.all.exponent - regime.exponent) <= kSharedExponent * std::abs(regime.exponent) +
                                                                   regime.exponent_error +
                                                                   known.all.exponent_error;
    });
    if (law == laws_.end() && laws_.size() == kMostLaws) {
      ++overflow_;
      continue;
    }
    if (law == laws_.end()) law = laws_.emplace(law);
    law->add(regime, inputs);
  }
  if (curve.regimes.empty()) return;
  ++fitted_;
  for (std::size_t i = 0; i < inputs.size(); ++i) log_sums_[i] += std::log(std::abs(inputs[i]));
}

GroupFit JointFit::result(const FitRequest& request) const {
  GroupFit fit{index_};
  fit.shortfall = static_cast<Shortfall>(std::ranges::max_element(lawless_) - lawless_.begin());
  if (at_zero_ == curves_) fit.shortfall = Shortfall::too_few;
  std::vector<std::string> notes;
  // The steadiest points of a law lie on its own side of a crossover, so their mean gives the order.
  std::vector<const Law*> laws(laws_.size());
  std::ranges::transform(laws_, laws.begin(), [](const Law& law) { return &law; });
  std::ranges::sort(laws, {}, &Law::mean_log_mu);
  for (const Law* law : laws) {
    Regime& regime = fit.regimes.emplace_back(law->all);
    const double scatter = law->solve(regime);
    if (!std::isnan(regime.prefactor)) continue;
    notes.push_back(scatter > kMostScatter
                        ? fmt::format("p = {:.3f} is no power law in the other inputs: its curves scatter by "
                                      "{:.0f}% about the best",
                                      regime.exponent, 100 * std::expm1(scatter))
                        : fmt::format("p = {:.3f} holds on too few curves to tell the power of each input",
                                      regime.exponent));
  }

  for (const double sum : log_sums_) fit.reference.push_back(std::exp(sum / static_cast<double>(fitted_)));
  const auto at_reference = [&](Regime regime) {
    for (std::size_t i = 0; i < fit.reference.size(); ++i)
      regime.prefactor *= std::pow(fit.reference[i], regime.exponents[i]);
    return regime;
  };
  for (std::size_t i = 1; i < fit.regimes.size(); ++i)
    fit.crossovers.push_back(crossover(at_reference(fit.regimes[i - 1]), at_reference(fit.regimes[i])));

  const std::uint64_t lawless = std::reduce(lawless_.begin(), lawless_.end());
  if (lawless > 0)
    notes.push_back(fmt::format("{} of {} {} no law, mostly since {}", lawless, counted(curves_, "curve"),
                                lawless == 1 ? "has" : "have", describe(fit.shortfall, request.of.name)));
  if (at_zero_ > 0)
    notes.push_back(
        counted(at_zero_, "curve on which an input is 0 is", "curves on which an input is 0 are") +
        " left out");
  if (overflow_ > 0)
    notes.push_back(
        counted(overflow_, "regime with yet other exponents is", "regimes with yet other exponents are") +
        " left out");
  fit.is_single_law = fit.regimes.size() == 1 && notes.empty() && !has_bent_curve_;
  fit.note = fmt::format("{}", fmt::join(notes, "; "));
  return fit;
}

}  // namespace screenmap
