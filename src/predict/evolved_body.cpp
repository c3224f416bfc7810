#include "predict/evolved_body.hpp"

#include <stdexcept>

#include "physics/seed/seed.hpp"
#include "shells/shells.hpp"

namespace screenmap {
namespace {

/// The static field of an evolved profile is solved to no more than this share of the profile's own error.
constexpr double kShareForStaticField = 0.1;

/// The point whose source is the evolved profile.
Values as_static(const Values& point, const EvolvedProfile& profile, double radius) {
  DensityTable table = profile.as_table();
  const double peak = std::ranges::max(table.s, {}, [](double s) { return std::abs(s); });
  const double unit = table.s.front() != 0 ? table.s.front() : peak;
  for (double& s : table.s) s = unit != 0 ? s / unit : 1;
  Values evolved = point;
  evolved.seed.is_evolved = false;
  evolved.history = nullptr;
  Body& body = evolved.body;
  body.source = {SourceKind::table, std::make_shared<const DensityTable>(std::move(table))};
  body.delta_c = std::max(-1.0, body.delta_inf + unit);
  body.R = radius;
  if (!std::isnan(body.r_probe)) body.probe = body.r_probe / radius;
  return evolved;
}

void fill_shell_profiles(const EvolvedProfile& profile, std::span<const double> radii,
                         const ProfileRows& rows) {
  const std::span<const ProfileOutput> kinds = shell_profile_outputs();
  const std::array chosen{rows.row(kinds[0]), rows.row(kinds[1]), rows.row(kinds[2])};
  for (std::size_t i = 0; i < radii.size() && !rows.empty(); ++i) {
    const auto [delta, delta_mean, velocity] = profile.at(radii[i]);
    const std::array values{delta, delta_mean, velocity};
    for (std::size_t kind = 0; kind < chosen.size(); ++kind) {
      if (!chosen.at(kind).empty()) chosen.at(kind)[i] = values.at(kind);
    }
  }
}

/// A Gaussian seed is compensated, so the net mass of its table is only what was cut off with the outskirts.
void remove_net_mass(Outputs& out) {
  if (out.status != Status::solved) return;
  out.mu = out.mass = 0;
  out.r_V = out.r_P = kNaN;
}

/// Adds what the shells found to the outputs of the static field.
void add_shells(const Outputs& shells, Outputs& out) {
  for (const NumberOutput& number : number_outputs()) {
    if (number.is_of_shells) out.*number.member = shells.*number.member;
  }
  for (const auto member : {&Outputs::growth, &Outputs::lin_collapse, &Outputs::lin_void,
                            &Outputs::lin_deepest, &Outputs::delta_deepest})
    out.*member = shells.*member;
  out.history = shells.history;
  out.truncation = std::fmax(out.truncation, shells.truncation);
  out.caveats = static_cast<std::int8_t>(std::max<int>(out.caveats, 0) | shells.caveats);
}

}  // namespace

EvolvedBodySolver::EvolvedBodySolver(Settings settings) : settings_(std::move(settings)) {
  if (!settings_.has_shells) return;
  if (!kShellToleranceRange.contains(settings_.shell_tolerance))
    throw std::invalid_argument("the tolerance of shells is out of range");
  settings_.tolerance = std::max(settings_.tolerance, kShareForStaticField * settings_.shell_tolerance);
  static_solver_.emplace(settings_);
}

void EvolvedBodySolver::trace_to(const Trace& trace) {
  trace_ = trace;
  if (static_solver_) static_solver_->trace_to(trace);
}

Prediction EvolvedBodySolver::solve(const Values& point, const BodyRequest& request) {
  if (!static_solver_) throw std::invalid_argument("a point has a seed, but the settings have no shells");
  const Classified today = classify(point);
  if (!today.scaled && !is_finding(today.status)) return {{.status = today.status}};
  const EvolvedShells shells = evolve_shells(point, settings_.shell_tolerance, trace_);
  if (!is_finding(shells.outputs.status)) return {shells.outputs};

  Prediction solved{shells.outputs};
  if (!today.scaled && today.status != Status::solved) {
    solved = {{.status = today.status, .branch_end = today.branch_end}};
  } else if (shells.profile) {
    solved = static_solver_->solve(as_static(point, *shells.profile, shells.outputs.r_marked), request);
    if (!is_finding(solved.outputs.status)) return solved;
    fill_shell_profiles(*shells.profile, settings_.profile_radii, request.profiles);
    if (!point.body.source.table) remove_net_mass(solved.outputs);
  } else if (today.scaled) {
    Values scaled_for = point;
    scaled_for.body = stand_in_for_seed(point);
    observe_surroundings(scaled_for, *today.scaled, solved.outputs);
  }
  add_shells(shells.outputs, solved.outputs);
  return solved;
}

}  // namespace screenmap
