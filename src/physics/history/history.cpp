#include "physics/history/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "screenmap/physics/named_theory.hpp"

namespace screenmap {
namespace {

/// The step in ln a between the epochs of a formula, times the steepest power of a in it. A cubic spline then
/// errs by 3e-8.
constexpr double kStepTimesPower = 0.06;
constexpr double kFewestSteps = 8;
constexpr double kMostEpochs = 50'000;

/// In ln a. Rows from longer before the start do not bear on the splines, and may be only noise.
constexpr double kLeadIn = 1;

std::vector<double> times_of_formula(const Theory& theory, const Point& point, double start) {
  const bool has_power = theory.kind() == TheoryKind::propto_scale;
  const double steepest = std::max(
      {3.0, 3 * std::abs(point.w0), 3 * std::abs(point.w0 + point.wa), has_power ? point.power : 0.0});
  const double end = -std::log1p(point.z);
  const double steps =
      std::clamp(std::ceil((end - start) * steepest / kStepTimesPower), kFewestSteps, kMostEpochs);
  std::vector<double> times(static_cast<std::size_t>(steps) + 1);
  for (std::size_t i = 0; i < times.size(); ++i)
    times[i] = std::lerp(start, end, static_cast<double>(i) / steps);
  return times;
}

}  // namespace

std::optional<std::string> term_beyond_vainshtein(const Point& point) {
  static constexpr std::array kMustVanish{std::pair{&Point::M2, "the field has a mass, M2"},
                                          std::pair{&Point::M_nl2, "the field has a potential, M_nl2"},
                                          std::pair{&Point::M_nl3, "the field has a potential, M_nl3"},
                                          std::pair{&Point::b_1, "the coupling runs with the field, b_1"},
                                          std::pair{&Point::kappa_K, "there is a K-mouflage term, kappa_K"}};
  for (const auto& [member, words] : kMustVanish) {
    if (point.*member != 0) return fmt::format("{} = {:.3g}", words, point.*member);
  }
  const bool is_minus = std::abs(point.kappa_minus) >= std::abs(point.kappa_plus);
  const double kappa = is_minus ? point.kappa_minus : point.kappa_plus;
  if (point.Gamma > 0 && std::abs(kappa) > kNegligiblePhaedrus * point.Gamma) {
    return fmt::format("there is a Phaedrus term over {} Gamma, {} = {:.3g}", kNegligiblePhaedrus,
                       is_minus ? "kappa_minus" : "kappa_plus", kappa);
  }
  return std::nullopt;
}

std::uint64_t History::next_serial() {
  static std::atomic<std::uint64_t> count;
  return ++count;
}

History::History(Theory theory, bool keeps_mass)
    : theory_(std::move(theory)), start_(std::log(kFormulaStart)) {
  const Background* file = theory_.background();
  if (file == nullptr) return;
  start_ = std::max(std::log(kTableStart), file->log_a.front());
  // mochi_class writes Γ = 0 until it switches the scalar on.
  bool is_on = false;
  for (std::size_t i = 0; i < file->log_a.size(); ++i) {
    is_on = is_on || file->Gamma[i] != 0;
    if (file->log_a[std::min(i + 4, file->log_a.size() - 1)] < start_ - kLeadIn) continue;
    Point row;
    row.z = std::expm1(-file->log_a[i]) + 0.0;
    if (keeps_mass && is_on) theory_.apply(row);
    row.E = file->E[i];
    row.Omega_m = file->Omega_m[i];
    row.alpha_B = is_on ? file->alpha_B[i] : 0;
    row.alpha_M = is_on ? file->alpha_M[i] : 0;
    row.Gamma = file->Gamma[i];
    add_row(row, file->log_a[i]);
  }
  finish_rows();
}

History::History(std::span<const Point> rows)
    : start_(std::max(std::log(kTableStart), -std::log1p(rows.front().z))) {
  for (const Point& row : rows) add_row(row, -std::log1p(row.z));
  finish_rows();
}

void History::add_row(const Point& row, double log_a) {
  epochs_.push_back(Epoch::of(row, log_a));
  if (first_obstacle_ || log_a < start_) return;
  if (const auto term = term_beyond_vainshtein(row))
    first_obstacle_ = {log_a, fmt::format("{} at z = {:.4g}", *term, row.z)};
}

void History::finish_rows() { tabulated_ = std::make_shared<const ForceHistory>(epochs_); }

std::shared_ptr<const ForceHistory> History::forces(const Point& point) const {
  if (tabulated_) return tabulated_;
  const std::vector<double> times = times_of_formula(theory_, point, start_);
  const bool is_named = theory_.named() != nullptr;
  // α_K is then the shape that all the α's share.
  Point inputs = point;
  inputs.c_K = 1;
  std::vector<Epoch> epochs;
  epochs.reserve(times.size());
  theory_.follow(inputs, times, [&](const Point& then) {
    Epoch& epoch = epochs.emplace_back(Epoch::of(then, times[epochs.size()]));
    if (!is_named) epoch.size = then.c_B == 0 && then.c_M == 0 ? 0 : then.alpha_K;
  });
  return std::make_shared<const ForceHistory>(epochs);
}

std::optional<std::string> History::obstacle(const Point& point) const {
  if (auto term = term_beyond_vainshtein(point)) return term;
  if (first_obstacle_ && first_obstacle_->first <= -std::log1p(point.z)) return first_obstacle_->second;
  const NamedTheory* named = theory_.named();
  if (named != nullptr && named != &named::kNormalDgp && named != &named::kBransDicke)
    return fmt::format("the field of {} is massive or screens by its gradient", named->name);
  if (named == nullptr && theory_.kind() != TheoryKind::none && point.kappa_V != 0)
    return fmt::format("kappa_V = {:.3g} is no part of the theory, and has no history", point.kappa_V);
  return std::nullopt;
}

}  // namespace screenmap
