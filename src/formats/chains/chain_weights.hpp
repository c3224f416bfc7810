#pragma once

/// How the weight of each sample follows from the columns of its file.

#include <optional>
#include <span>
#include <vector>

namespace screenmap {

/// The weight is the product of the columns `factors`, times the exponential of the sum of the `logarithms`.
struct ChainWeights {
  struct Logarithm {
    std::size_t column;
    double times = 1;
  };

  std::vector<std::size_t> factors;
  std::vector<Logarithm> logarithms;
  /// For the dead points of a nested run, the column of ln L. The contour of birth is in the next.
  std::optional<std::size_t> log_likelihood;
  /// Nothing but its place says that the first column is a weight.
  bool is_assumed = false;

  [[nodiscard]] bool is_empty() const { return factors.empty() && logarithms.empty() && !log_likelihood; }
};

/// Whether a column is like the weights that samplers write: whole numbers, or with a sum or a maximum of 1.
[[nodiscard]] bool looks_like_weights(std::span<const double> values);

/// The posterior weights of the dead points of a nested run, with a sum of 1. With n points alive, each death
/// leaves n/(n + 1) of the prior volume X on average (Skilling 2006), and point i has the weight
/// L_i (X_{i−1} − X_{i+1})/2. A point is alive from the contour of its birth up to its own ln L.
[[nodiscard]] std::vector<double> nested_weights(std::span<const double> log_likelihoods,
                                                 std::span<const double> births);

/// Multiplies each weight by the exponential of its logarithm. Logarithms far from zero first lose their
/// maximum.
void apply_log_weights(std::span<const double> logarithms, std::span<double> weights);

}  // namespace screenmap
