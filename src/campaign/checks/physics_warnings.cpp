#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "campaign/checks/campaign_checks.hpp"
#include "physics/body/halo.hpp"
#include "physics/classify.hpp"
#include "physics/theory/jordan/definition.hpp"
#include "screenmap/physics/source.hpp"

namespace screenmap {
namespace {

bool is_never_negative(const SourceChoice& source) {
  return source.table ? std::ranges::min(source.table->s) >= 0
                      : definition_of(source.kind)->tail.zero == nullptr;
}

/// The γ of a density that goes as x^−γ at the centre, or zero.
double cusp_slope(const Body& body) {
  const SourceDefinition* definition = definition_of(body.source.kind);
  return definition != nullptr ? std::max(0.0, -definition->central_power(shape_input(body))) : 0;
}

/// The M² at which the branch of a top-hat under an unfavourable c ends near the point's own amplitude. That
/// is m² = 2√|c| for a heavy field, where the potential loses its minimum. A light one runs away near x =
/// 1/m, once m² = 0.15 c², by solves. The join of the two is good to a factor of 2 in the limit.
double mass2_for_a_limit(const Values& point, const Scaled& scaled) {
  constexpr double kOfLightField = 0.15;
  const double c = std::abs(scaled.groups.potential.c) * scaled.amplitude;
  return scaled.Gamma / std::pow(hubble_rate(point.equation) * point.body.R, 2) /
         (1 / (kOfLightField * c * c) + 1 / (2 * std::sqrt(c)));
}

/// A Lagrangian whose H(0) is further than this share from H₀ is not the universe that its inputs describe.
constexpr double kMostHubbleMiss = 0.05;

/// H(0)/H₀, or NaN where there is no background.
double expansion_today(Values point) {
  point.cosmology.z = 0;
  point.theory->apply(point);
  return point.equation.E;
}

/// A tuned constant that is this many times its guess, and as many times 1, is seldom the model that was
/// meant.
constexpr double kFarFromGuess = 1e3;

std::optional<std::string> warning_of_far_tuning(const Values& point, bool is_alone) {
  const JordanDefinition& theory = *point.theory->in_jordan_frame();
  const Parameter* constant = theory.schema().find(theory.model().tuned);
  if (constant == nullptr) return std::nullopt;
  Outputs outputs;
  theory.observe(point, outputs);
  if (!(std::abs(outputs.tuned) > kFarFromGuess * std::max(1.0, std::abs(point[*constant]))))
    return std::nullopt;
  return fmt::format(
      "{}tuning takes {} from {:g} to {:.6g}, which may be another kind of universe than you meant: look at "
      "the outputs tuned and w_de. If it is right, give a nearer first guess.",
      is_alone ? "" : "in one of the models ", constant->name, point[*constant], outputs.tuned);
}

/// GM/(Rc²) of each object. The mass of a table is found once.
class Compactness {
 public:
  double of(const Values& point, const Scaled& scaled) {
    const DensityTable* table = point.body.source.table.get();
    const double stretch = table_stretch(point.body);
    if (table != nullptr && !means_.contains(table))
      means_[table] = 3 * Source(shape_of(point.body)).total_mass() / std::pow(stretch, 3);
    const double mean = table != nullptr ? means_[table] : 1;
    return 0.5 * point.equation.Omega_m * std::pow(hubble_rate(point.equation) * point.body.R * stretch, 2) *
           scaled.contrast * mean;
  }

 private:
  std::map<const DensityTable*, double> means_;  ///< the mean of s within the table's own unit of radius
};

}  // namespace

std::vector<std::string> physics_warnings(const Campaign& campaign) {
  std::map<std::string, std::string> warnings;
  std::vector<double> masses2;
  for (const std::uint64_t index : spread_sample(campaign, kReviewedPoints)) {
    const Values point = campaign.point(index);
    if (const std::optional<NoBackground> failure = lacks_background(point)) {
      warnings.try_emplace(
          fmt::format("background {}", word(failure->status())),
          fmt::format("{} no background, and will be '{}': {}{}.",
                      campaign.size() == 1 ? "the point has" : "some points have", word(failure->status()),
                      campaign.size() == 1 ? "" : "for one, ", failure->words));
    } else if (point.theory->in_jordan_frame() != nullptr) {
      if (const auto far = warning_of_far_tuning(point, campaign.size() == 1))
        warnings.try_emplace("far from the guess", *far);
      if (const double today = expansion_today(point); std::abs(today - 1) > kMostHubbleMiss) {
        warnings.try_emplace("untuned",
                             fmt::format("{}H(0) is {:.3g} H0, so Omega_m0 is not today's matter fraction: "
                                         "name a constant under 'tune'.",
                                         campaign.size() == 1 ? "" : "in one of the models ", today));
      }
    }
    if (const auto why = objection(point))
      warnings.try_emplace("invalid", "some points will be 'invalid', such as one at which " + *why);
    const std::optional<Scaled> scaled = classify(point).scaled;
    if (!scaled) continue;
    if (const Potential& potential = scaled->groups.potential;
        potential.m2 == 0 && potential.c < 0 && is_never_negative(point.body.source))
      masses2.push_back(mass2_for_a_limit(point, *scaled));
    if (cusp_slope(point.body) > 0 && scaled->groups.f < 0) {
      warnings.try_emplace("cusp",
                           "at some points the Vainshtein term has the wrong sign for an nfw cusp or any "
                           "other, which folds at any amplitude, so delta_crit will be 0.");
    }
  }
  if (!masses2.empty()) {
    std::ranges::sort(masses2);
    warnings["massless"] = fmt::format(
        "at some points M2 is 0 and M_nl2 has the opposite sign to (alpha_B + 2 alpha_M) delta_c. No field "
        "decays there at any amplitude, so delta_crit will be 0. To get a limit, give M2 a positive value: "
        "M2 = {:.2g} puts it near delta_c{}.",
        masses2[masses2.size() / 2],
        masses2.front() == masses2.back() ? "" : " for the median of those points");
  }
  std::vector<std::string> texts;
  texts.reserve(warnings.size());
  for (auto& [key, text] : warnings) texts.push_back(std::move(text));
  return texts;
}

std::optional<std::string> warning_of_black_holes(const Campaign& campaign) {
  const std::vector<std::uint64_t> sample = spread_sample(campaign, kReviewedPoints);
  Compactness compactness;
  std::vector<double> potentials;
  for (const std::uint64_t index : sample) {
    const Values point = campaign.point(index);
    const std::optional<Scaled> scaled = classify(point).scaled;
    if (const double potential = scaled ? compactness.of(point, *scaled) : 0; potential >= 0.5)
      potentials.push_back(potential);
  }
  if (potentials.empty()) return std::nullopt;
  return fmt::format(
      "at {:.3g}% of the points the object is a black hole, with GM/(R c^2) up to {:.3g}, and the equation "
      "does not hold. Lower its density or its radius, or give it a mass such as M200c.",
      100.0 * static_cast<double>(potentials.size()) / static_cast<double>(sample.size()),
      std::ranges::max(potentials));
}

}  // namespace screenmap
