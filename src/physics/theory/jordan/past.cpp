/// The forces on a top-hat through the history of one model.
///
/// They are written for Q = δφ, since β and χ₁ do not depend on the unit of Q, and the paper's has none
/// where φ̇ = 0.

#include <fmt/format.h>

#include <numeric>

#include "physics/history/history.hpp"
#include "physics/theory/jordan/cosmos.hpp"

namespace screenmap::jordan {
namespace {

/// In ln a. For a field that rolls in a Hubble time, splines through such steps are good to about 1e-7.
constexpr double kFirstEpochStep = 0.025;
/// The steps are halved until the splines are good to this, which is a tenth of the accuracy of the outputs.
constexpr double kEpochTolerance = 1e-6;
/// A field that still changes too fast after so many halvings is near a singularity, or has a mass.
constexpr int kMostHalvings = 4;

class EpochMaker {
 public:
  EpochMaker(Cosmos& cosmos, Trajectory& trajectory) : cosmos_(cosmos), trajectory_(trajectory) {}

  Epoch at(double log_a) {
    const State<double> state = trajectory_.at(log_a);
    const Partials f = cosmos_.lagrangian().at(Needs::motion, state.phi, state.X());
    const LightTerms terms = light_terms(f, state);
    const double Omega_m = cosmos_.universe().matter(log_a) / (6 * f.G4(0) * state.H * state.H);
    if (!obstacle || log_a < obstacle->first) check(log_a, state, terms.size);
    return {log_a, state.H, Omega_m, terms.b, terms.v, terms.Gamma, terms.size};
  }

  std::optional<std::pair<double, std::string>> obstacle;

 private:
  /// The terms are measured against the parts of Γ, so that a Γ which passes zero shows as an instability.
  void check(double log_a, const State<double>& state, double size) {
    const Expansion x = expand(cosmos_.lagrangian(), {log_a, state}, Held::field);
    const FieldEquation equation{.Gamma = size * std::pow(state.phi_dot / state.H, 2),
                                 .kappa_minus = x.kappa_minus,
                                 .kappa_plus = x.kappa_plus,
                                 .kappa_K = x.kappa_K,
                                 .M2 = x.M2,
                                 .M_nl2 = x.M_nl2};
    if (const auto term = term_beyond_vainshtein(equation))
      obstacle = {log_a, fmt::format("{} at z = {:.4g}", *term, redshift_of(log_a))};
  }

  Cosmos& cosmos_;
  Trajectory& trajectory_;
};

}  // namespace

JordanPast past_of(Cosmos& cosmos, double start, double end) {
  const std::shared_ptr<Trajectory> trajectory = cosmos.evolver().trajectory(end);
  if (!trajectory)
    return {nullptr, {{start, "the field is heavy, and starts at the minimum of its potential"}}};
  EpochMaker maker(cosmos, *trajectory);
  const int steps = std::max(8, static_cast<int>(std::ceil((end - start) / kFirstEpochStep)));
  std::vector<Epoch> epochs;
  for (int i = 0; i <= steps; ++i) epochs.push_back(maker.at(std::lerp(start, end, 1.0 * i / steps)));
  for (int halvings = 0; halvings < kMostHalvings && !maker.obstacle &&
                         ForceHistory::interpolation_error(epochs, start) > kEpochTolerance;
       ++halvings) {
    std::vector<Epoch> finer{epochs.front()};
    for (const Epoch& next : std::span(epochs).subspan(1)) {
      finer.push_back(maker.at(std::midpoint(finer.back().log_a, next.log_a)));
      finer.push_back(next);
    }
    epochs = std::move(finer);
  }
  return {std::make_shared<const ForceHistory>(epochs), std::move(maker.obstacle)};
}

}  // namespace screenmap::jordan
