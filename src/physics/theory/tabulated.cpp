/// A theory whose background an Einstein–Boltzmann code has tabulated.

#include <algorithm>
#include <cmath>

#include "physics/theory/definition.hpp"
#include "physics/theory/truncation.hpp"

namespace screenmap {
namespace {

/// A background gives no M_nl², which for a massive theory such as f(R) is about this many times M²/2.
constexpr double kTypicalAnharmonicity = 3;

/// One column of a background against ln a. A column of one sign is splined in its logarithm, since most are
/// close to powers of a. It may begin with zeros, as where mochi_class has not yet switched a theory on.
class Track {
 public:
  Track(const Background& background, const std::vector<double>& values)
      : Track(background.log_a, values, start_of_one_sign(values)) {}

  [[nodiscard]] bool has_one_sign() const { return sign_ != 0; }

  [[nodiscard]] Spline::Value operator()(double log_a) const {
    if (sign_ == 0) return spline_(log_a);
    if (log_a <= last_zero_) return {0, 0, 0};
    // Between the last zero and the first value, the column continues as a power of a.
    const double before = std::min(log_a - first_value_, 0.0);
    const Spline::Value at = spline_(log_a - before);
    const double value = sign_ * std::exp(at.value + before * at.first);
    return {value, value * at.first, value * (at.second + at.first * at.first)};
  }

 private:
  Track(std::span<const double> log_a, std::span<const double> values, std::optional<std::size_t> start)
      : sign_(start ? std::copysign(1.0, values.back()) : 0),
        last_zero_(start && *start > 0 ? log_a[*start - 1] : -kInfinity),
        first_value_(log_a[start.value_or(0)]),
        spline_(start ? logarithmic_spline(log_a.subspan(*start), values.subspan(*start))
                      : Spline({log_a.begin(), log_a.end()}, {values.begin(), values.end()})) {}

  /// The first row that is not zero, if enough rows for a spline follow and all share its sign.
  static std::optional<std::size_t> start_of_one_sign(std::span<const double> values) {
    const std::span rest(std::ranges::find_if(values, [](double value) { return value != 0; }), values.end());
    if (rest.size() < 4) return std::nullopt;
    const auto [low, high] = std::ranges::minmax(rest);
    return low > 0 || high < 0 ? std::optional(values.size() - rest.size()) : std::nullopt;
  }

  static Spline logarithmic_spline(std::span<const double> log_a, std::span<const double> values) {
    std::vector<double> logarithms(values.size());
    std::ranges::transform(values, logarithms.begin(),
                           [](double value) { return std::log(std::abs(value)); });
    return {{log_a.begin(), log_a.end()}, std::move(logarithms)};
  }

  double sign_;
  double last_zero_;
  double first_value_;
  Spline spline_;
};

/// α_B or α_M. After mochi_class switches a theory on they rise through many decades, and noise may give the
/// first rows the wrong sign. A plain spline would ring there by far more than Γ, so such a column is splined
/// over the size of all three.
class AlphaTrack {
 public:
  AlphaTrack(const Background& background, std::vector<double> values) : track_(background, values) {
    if (track_.has_one_sign() || background.Gamma.front() != 0) return;
    std::vector<double> sizes(values.size());
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      sizes[i] = std::hypot(background.alpha_B[i], background.alpha_M[i], background.Gamma[i]);
      if (sizes[i] != 0) values[i] /= sizes[i];
    }
    size_.emplace(background, sizes);
    track_ = Track(background, values);
  }

  [[nodiscard]] double operator()(double log_a) const {
    return track_(log_a).value * (size_ ? (*size_)(log_a).value : 1);
  }

 private:
  Track track_;
  std::optional<Track> size_;
};

class TabulatedTheory : public TheoryDefinition {
 public:
  explicit TabulatedTheory(Background table)
      : TheoryDefinition(TheoryKind::hi_class, kTheoryNames.back()), table_(std::move(table)) {}

  [[nodiscard]] bool sets(const Parameter& input) const override {
    return is_of_linear_theory(input) || yields(input);
  }
  [[nodiscard]] bool yields(const Parameter& input) const override {
    return input.name == "M2" || input.name == "max_truncation" || input.name == "dropped_field";
  }
  [[nodiscard]] const Background* background() const override { return &table_; }

  [[nodiscard]] Range redshifts() const override {
    return {std::expm1(-table_.log_a.back()) + 0.0, std::expm1(-table_.log_a.front()) * (1 + 1e-12), true,
            true};
  }

 private:
  [[nodiscard]] bool reads_common(const Parameter& input) const override { return input.use == Use::epoch; }

  void derive(Values& point) const override {
    FieldEquation& e = point.equation;
    const double log_a = -std::log1p(point.cosmology.z);
    const Spline::Value hubble = E_(log_a);
    const Spline::Value kineticity = alpha_K_(log_a);
    e.E = hubble.value;
    e.alpha_B = alpha_B_(log_a);
    e.alpha_M = alpha_M_(log_a);
    e.alpha_K = kineticity.value;
    e.Gamma = Gamma_(log_a).value;
    e.Omega_m = Omega_m_(log_a).value;

    // γ_B − γ_E is taken from Γ, because differencing H loses it in f(R).
    const double h1 = hubble.first / hubble.value;
    const double h2 = hubble.second / hubble.value + h1 * h1;
    const double gamma_K = kineticity.first + e.alpha_K * (3 + e.alpha_M);
    const double M2 = -(h1 * (3 * (e.Gamma + alpha_mixing(e)) + gamma_K) + h2 * (e.alpha_K + 3 * e.alpha_B));
    e.M2 = std::abs(M2) < kLeastMass2 * std::abs(e.Gamma) ? 0 : M2;
    point.limits.max_truncation = kTheoryTruncation;
    e.dropped_field = e.M2 == 0 ? 0 : kTypicalAnharmonicity;
  }

  Background table_;
  Track E_{table_, table_.E};
  AlphaTrack alpha_B_{table_, table_.alpha_B};
  AlphaTrack alpha_M_{table_, table_.alpha_M};
  Track alpha_K_{table_, table_.alpha_K};
  Track Gamma_{table_, table_.Gamma};
  Track Omega_m_{table_, table_.Omega_m};
};

}  // namespace

SharedTheory tabulated_theory(Background background) {
  return std::make_shared<const TabulatedTheory>(std::move(background));
}

}  // namespace screenmap
