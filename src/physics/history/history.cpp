#include "physics/history/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "physics/theory/jordan/definition.hpp"

namespace screenmap {
namespace {

/// The step in ln a between the epochs of a formula, times the steepest power of a in it. A cubic spline then
/// errs by 3e-8.
constexpr double kStepTimesPower = 0.06;
/// A spline needs a few pieces, however short the history.
constexpr double kFewestSteps = 8;
/// This bounds the memory for an absurdly steep power.
constexpr double kMostEpochs = 50'000;

/// In ln a. Rows from longer before the start do not bear on the splines, and may be only noise.
constexpr double kLeadIn = 1;

/// Null for any other theory, whose formulas may have a constant of the same name.
const Parameter* parametrised_input(const Schema& schema, std::string_view name) {
  const Parameter* input = schema.find(name);
  return input != nullptr && input->use == Use::parametrised ? input : nullptr;
}

std::vector<double> times_of_formula(const Values& point, double start) {
  const Parameter* power = parametrised_input(point.theory->schema(), "power");
  const double steepest =
      std::max({3.0, 3 * std::abs(point.cosmology.w0), 3 * std::abs(point.cosmology.w0 + point.cosmology.wa),
                power != nullptr ? point[*power] : 0.0});
  const double end = -std::log1p(point.cosmology.z);
  const double steps =
      std::clamp(std::ceil((end - start) * steepest / kStepTimesPower), kFewestSteps, kMostEpochs);
  std::vector<double> times(static_cast<std::size_t>(steps) + 1);
  for (std::size_t i = 0; i < times.size(); ++i)
    times[i] = std::lerp(start, end, static_cast<double>(i) / steps);
  return times;
}

}  // namespace

std::optional<std::string> term_beyond_vainshtein(const FieldEquation& equation) {
  // Each with the multiple of Γ under which it is of Hubble size.
  static constexpr std::array kMustVanish{
      std::tuple{&FieldEquation::M2, kLeastMass2, "the field has a mass, M2"},
      std::tuple{&FieldEquation::M_nl2, kLeastNonlinearMass2, "the field has a potential, M_nl2"},
      std::tuple{&FieldEquation::M_nl3, 0.0, "the field has a potential, M_nl3"},
      std::tuple{&FieldEquation::b_1, 0.0, "the coupling runs with the field, b_1"},
      std::tuple{&FieldEquation::kappa_K, 0.0, "there is a K-mouflage term, kappa_K"}};
  if (equation.formulas)
    return equation.has_typed_potential ? "the field has a potential" : "K is not linear in X";
  for (const auto& [member, least, words] : kMustVanish) {
    if (equation.*member != 0 && !(std::abs(equation.*member) < least * std::abs(equation.Gamma)))
      return fmt::format("{} = {:.3g}", words, equation.*member);
  }
  const bool is_minus = std::abs(equation.kappa_minus) >= std::abs(equation.kappa_plus);
  const double kappa = is_minus ? equation.kappa_minus : equation.kappa_plus;
  if (equation.Gamma > 0 && std::abs(kappa) > kNegligiblePhaedrus * equation.Gamma) {
    return fmt::format("there is a Phaedrus term over {} Gamma, {} = {:.3g}", kNegligiblePhaedrus,
                       is_minus ? "kappa_minus" : "kappa_plus", kappa);
  }
  return std::nullopt;
}

std::uint64_t History::next_serial() {
  static std::atomic<std::uint64_t> count;
  return ++count;
}

History::History(SharedTheory theory, bool keeps_mass)
    : theory_(std::move(theory)), start_(std::log(kFormulaStart)), keeps_mass_(keeps_mass) {
  if (const JordanDefinition* own = theory_->in_jordan_frame())
    start_ = std::max(std::log(kTableStart), -std::log1p(own->model().start_z));
  const Background* file = theory_->background();
  if (file == nullptr) return;
  start_ = std::max(std::log(kTableStart), file->log_a.front());
  // mochi_class writes Γ = 0 until it switches the scalar on.
  bool is_on = false;
  for (std::size_t i = 0; i < file->log_a.size(); ++i) {
    is_on = is_on || file->Gamma[i] != 0;
    if (file->log_a[std::min(i + 4, file->log_a.size() - 1)] < start_ - kLeadIn) continue;
    Values row;
    row.cosmology.z = std::expm1(-file->log_a[i]) + 0.0;
    if (keeps_mass && is_on) theory_->apply(row);
    row.equation.E = file->E[i];
    row.equation.Omega_m = file->Omega_m[i];
    row.equation.alpha_B = is_on ? file->alpha_B[i] : 0;
    row.equation.alpha_M = is_on ? file->alpha_M[i] : 0;
    row.equation.Gamma = file->Gamma[i];
    add_row(row, file->log_a[i]);
  }
  finish_rows();
}

History::History(std::span<const Values> rows)
    : theory_(given_coefficients()),
      start_(std::max(std::log(kTableStart), -std::log1p(rows.front().cosmology.z))) {
  for (const Values& row : rows) equations_.push_back(row.equation);
  for (const Values& row : rows) add_row(row, -std::log1p(row.cosmology.z));
  finish_rows();
}

void History::add_row(const Values& row, double log_a) {
  epochs_.push_back(Epoch::of(row.equation, log_a));
  if (first_obstacle_ || log_a < start_) return;
  if (const auto term = term_beyond_vainshtein(row.equation))
    first_obstacle_ = {log_a, fmt::format("{} at z = {:.4g}", *term, row.cosmology.z)};
}

void History::finish_rows() { tabulated_ = std::make_shared<const ForceHistory>(epochs_); }

std::shared_ptr<const ForceHistory> History::forces(const Values& point) const {
  if (tabulated_) return tabulated_;
  if (const JordanDefinition* own = theory_->in_jordan_frame()) return own->past(point, start_).forces;
  const std::vector<double> times = times_of_formula(point, start_);
  // With c_K = 1, α_K is the shape that all the α's of a parametrised theory share.
  const Schema& schema = theory_->schema();
  const Parameter* c_K = parametrised_input(schema, "c_K");
  const bool is_coupled =
      c_K != nullptr && (point[*schema.find("c_B")] != 0 || point[*schema.find("c_M")] != 0);
  Values inputs = point;
  if (c_K != nullptr) inputs[*c_K] = 1;
  std::vector<Epoch> epochs;
  epochs.reserve(times.size());
  theory_->follow(inputs, times, [&](const Values& then) {
    Epoch& epoch = epochs.emplace_back(Epoch::of(then.equation, times[epochs.size()]));
    if (c_K != nullptr) epoch.size = is_coupled ? then.equation.alpha_K : 0;
  });
  return std::make_shared<const ForceHistory>(epochs);
}

std::optional<std::string> History::obstacle(const Values& point) const {
  if (const JordanDefinition* own = theory_->in_jordan_frame()) {
    if (std::isnan(point.equation.E)) return std::nullopt;  // it has no background
    const auto first = own->past(point, start_).obstacle;
    return first && first->first <= -std::log1p(point.cosmology.z) ? std::optional(first->second)
                                                                   : std::nullopt;
  }
  if (auto term = term_beyond_vainshtein(point.equation)) return term;
  if (first_obstacle_ && first_obstacle_->first <= -std::log1p(point.cosmology.z))
    return first_obstacle_->second;
  if (theory_->may_deform_top_hat())
    return fmt::format("the field of {} is massive or screens by its gradient", theory_->name());
  if (theory_->derives_coefficients() && !theory_->has_own_field() && point.equation.kappa_V != 0)
    return fmt::format("kappa_V = {:.3g} is no part of the theory, and has no history",
                       point.equation.kappa_V);
  return std::nullopt;
}

}  // namespace screenmap
