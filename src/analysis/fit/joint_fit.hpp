#pragma once

#include "analysis/fit/fit.hpp"

namespace screenmap {

/// One law y = A |μ|^p Π |θ|^a for each regime that several curves share.
///
/// p is the mean of the curves' own. Each curve then gives one value of A Π |θ|^a, where its law is
/// steadiest, and those are fitted by least squares in the logarithms. Only sums are kept, however many
/// curves there are.
class JointFit {
 public:
  /// `inputs` are the θ of the curve.
  void add(const GroupFit& curve, std::span<const double> inputs);
  [[nodiscard]] GroupFit result(const FitRequest& request) const;

 private:
  struct Law {
    void add(const Regime& regime, std::span<const double> inputs);
    /// Sets `exponents` and `prefactor`, or makes them NaN if there is no such law. Returns the scatter in ln
    /// y.
    double solve(Regime& regime) const;
    [[nodiscard]] double mean_log_mu() const;

    Regime all;
    double weight = 0;
    double weighted_exponent = 0;
    double weighted_square = 0;
    double weighted_error = 0;
    std::uint64_t curves = 0;
    /// The weighted sums of products of 1, each ln |θ|, ln |μ| and ln y, each less its value in `origin`.
    std::vector<long double> products;
    std::vector<double> origin;
  };

  std::vector<Law> laws_;
  std::uint64_t index_ = 0;
  std::uint64_t curves_ = 0;
  std::uint64_t at_zero_ = 0;
  std::array<std::uint64_t, kShortfalls> lawless_{};
  std::uint64_t fitted_ = 0;
  std::vector<double> log_sums_;  ///< of the inputs, over the curves that have a law
  std::uint64_t overflow_ = 0;    ///< the regimes for which `laws_` had no room
  bool has_bent_curve_ = false;
};

}  // namespace screenmap
