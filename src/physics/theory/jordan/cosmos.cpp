#include "physics/theory/jordan/cosmos.hpp"

#include <fmt/format.h>

#include "physics/theory/jordan/background/tuning.hpp"

namespace screenmap::jordan {
namespace {

/// A z that comes from ln a may miss the start by this share.
constexpr double kRoundingOfRedshift = 1e-12;

}  // namespace

Lagrangian& Cosmos::lagrangian() {
  if (lagrangian_) return *lagrangian_;
  if (failure_) throw Singular(*failure_);
  try {
    return lagrangian_.emplace(action_, tuned_constants(action_, guesses_, universe_));
  } catch (const Singular& failure) {
    failure_ = failure;
    throw;
  }
}

Evolver& Cosmos::evolver() { return evolver_ ? *evolver_ : evolver_.emplace(lagrangian(), universe_); }

double Cosmos::tuned() {
  return action_.model().tuned.empty() ? kNaN : lagrangian().constants().at(place_of_tuned(action_));
}

Instant Cosmos::instant(double z) {
  if (const double first = action_.model().start_z; z > first * (1 + kRoundingOfRedshift)) {
    throw Singular(BackgroundEnd::before_start,
                   fmt::format("z = {:.4g} is before its start, at z = {:.4g}: start it earlier", z, first));
  }
  return {lagrangian(),
          evolver().evolve(std::array{-std::log1p(std::min(z, action_.model().start_z))}).moments.front()};
}

}  // namespace screenmap::jordan
