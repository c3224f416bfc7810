#include "solver/model/functions.hpp"

#include <stdexcept>

#include "solver/model/inverse.hpp"

namespace screenmap {
namespace {

/// The scale of G is read where |G − 1| is the square of this. A G that falls stays positive, so its |G − 1|
/// never reaches 1.
constexpr double kScaleFraction = 0.5;
/// A function is sampled for its sign over this many doublings to either side of its scale.
constexpr int kSampledDoublings = 30;
/// Under this fraction of V″(0), V′(q)/q − V″(0) has lost half its digits, and its Taylor series is as good.
constexpr double kCancelled = 1e-8;

}  // namespace

double KineticFunction::scale() const {
  const double limit = greatest_gradient();
  const double onset = invert_rising([this](double p) { return std::abs(at(p).value); },
                                     kScaleFraction * kScaleFraction, limit);
  if (!std::isfinite(onset) && at(std::min(1.0, 0.5 * limit)).value != 0) {
    throw std::invalid_argument(
        "the kinetic function stays within 25% of 1, so it has no scale; the solver needs one that grows");
  }
  bool weakens = false;
  for (int doubling = -kSampledDoublings; doubling <= kSampledDoublings; ++doubling) {
    const double p = std::ldexp(onset, doubling);
    if (p < limit) weakens = weakens || at(p).value + p * at(p).first < 0;
  }
  return (weakens ? -kScaleFraction : kScaleFraction) / onset;
}

double KineticFunction::gradient_for(double flux) const {
  return invert_rising([this](double p) { return p * at(p).value; }, flux, greatest_gradient());
}

double PotentialFunction::self_interaction(double q) const {
  const Jet<double> vacuum = slope(0);
  const double excess = slope(q).value / q - vacuum.first;
  return q == 0 || std::abs(excess) < kCancelled * vacuum.first ? 0.5 * vacuum.second * q : excess;
}

bool PotentialFunction::weakens(double sign) const {
  const double limit = sign > 0 ? domain().high : -domain().low;
  const Jet<double> vacuum = slope(0);
  bool falls = sign * vacuum.second < 0;
  for (int doubling = -kSampledDoublings; doubling <= kSampledDoublings; ++doubling) {
    const double q = std::ldexp(1.0, doubling);
    falls = falls || (q < limit && slope(sign * q).first < (1 - kCancelled) * vacuum.first);
  }
  return falls;
}

double PotentialFunction::onset(double sign, double size) const {
  const double limit = sign > 0 ? domain().high : -domain().low;
  return invert_rising([&](double q) { return std::abs(self_interaction(sign * q)); }, size, limit);
}

double PotentialFunction::equilibrium(double density) const {
  const double sign = std::copysign(1.0, density);
  return sign * invert_rising([&](double q) { return sign * slope(sign * q).value; }, std::abs(density),
                              sign > 0 ? domain().high : -domain().low);
}

}  // namespace screenmap
