#include "formats/chains/chain_weights.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace screenmap {
namespace {

/// Weights are written with few digits, and MultiNest leaves the lightest rows out.
constexpr double kWeightRounding = 1e-3;
/// Up to here exp gives a weight whose square can still be summed, so the file's own scale is kept.
constexpr double kLargestLogWeight = 100;

}  // namespace

bool looks_like_weights(std::span<const double> values) {
  const auto is_one = [](double value) { return std::abs(value - 1) < kWeightRounding; };
  return std::ranges::all_of(values, [](double value) { return value == std::floor(value); }) ||
         is_one(std::accumulate(values.begin(), values.end(), 0.0)) || std::ranges::max(values) == 1;
}

std::vector<double> nested_weights(std::span<const double> log_likelihoods, std::span<const double> births) {
  const std::size_t size = log_likelihoods.size();
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return log_likelihoods[row]; });
  // A point that lies on its own contour, as one does where the likelihood is zero, was never alive.
  std::erase_if(order, [&](std::size_t row) { return log_likelihoods[row] <= births[row]; });
  std::vector<double> born(order.size());
  std::ranges::transform(order, born.begin(), [&](std::size_t row) { return births[row]; });
  std::ranges::sort(born);

  std::vector<double> log_volumes{0};
  for (std::size_t dead = 0; dead < order.size(); ++dead) {
    const auto earlier = std::ranges::lower_bound(born, log_likelihoods[order[dead]]) - born.begin();
    const double alive = static_cast<double>(earlier) - static_cast<double>(dead);
    log_volumes.push_back(log_volumes.back() - std::log1p(1 / alive));
  }
  log_volumes.push_back(-HUGE_VAL);

  std::vector<double> weights(size, -HUGE_VAL);
  for (std::size_t i = 0; i < order.size(); ++i)
    weights[order[i]] = log_likelihoods[order[i]] + log_volumes[i] +
                        std::log(-std::expm1(log_volumes[i + 2] - log_volumes[i]));
  const double greatest = std::ranges::max(weights);
  for (double& weight : weights) weight = std::exp(weight - greatest);
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

void apply_log_weights(std::span<const double> logarithms, std::span<double> weights) {
  const double greatest = std::ranges::max(logarithms);
  const double offset = std::isfinite(greatest) && std::abs(greatest) > kLargestLogWeight ? greatest : 0;
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] *= std::exp(logarithms[i] - offset);
}

}  // namespace screenmap
