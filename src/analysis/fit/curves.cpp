#include "analysis/fit/curves.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "analysis/fit/expected_exponent.hpp"
#include "formats/text/counts.hpp"

namespace screenmap {
namespace {

/// A longer curve is thinned. It has far more points than local exponents.
constexpr std::uint64_t kLongestCurve = 1 << 16;

constexpr std::array kCurveNumbers{&Outputs::mu,           &Outputs::error,      &Outputs::Q_center,
                                   &Outputs::r_vainshtein, &Outputs::r_phaedrus, &Outputs::r_kmouflage};

std::vector<std::string_view> curve_columns(const NumberOutput& of) {
  std::vector<std::string_view> names;
  names.reserve(kCurveNumbers.size() + 1);
  for (const auto member : kCurveNumbers)
    names.push_back(std::ranges::find(number_outputs(), member, &NumberOutput::member)->name);
  names.push_back(of.name);
  return names;
}

/// The operator whose screening radius an output is, if it is one.
Mechanism operator_of(const NumberOutput& of, const Outputs& outputs) {
  const auto is = [&](double Outputs::*radius) {
    return of.member == radius || (of.member == &Outputs::r_star && outputs.r_star == outputs.*radius);
  };
  if (is(&Outputs::r_vainshtein)) return Mechanism::vainshtein;
  if (is(&Outputs::r_phaedrus)) return Mechanism::phaedrus;
  return is(&Outputs::r_kmouflage) ? Mechanism::kmouflage : Mechanism::undefined;
}

/// What qualifies the laws of a curve, or why it has none.
std::string describe_course(const GroupFit& fit, std::span<const CurvePoint> curve, bool is_saturating,
                            std::string_view output) {
  if (fit.regimes.empty()) return "no law: " + describe(fit.shortfall, output);
  std::vector<std::string> parts;
  if (fit.regimes.front().least_mu > curve.front().mu)
    parts.push_back(fmt::format("the exponent drifts below |mu| = {:.3g}", fit.regimes.front().least_mu));
  for (std::size_t i = 1; i < fit.regimes.size(); ++i) {
    if (fit.regimes[i].mechanism != fit.regimes[i - 1].mechanism)
      parts.push_back(fmt::format("{} takes over from {}", word(fit.regimes[i].mechanism),
                                  word(fit.regimes[i - 1].mechanism)));
  }
  if (fit.regimes.back().greatest_mu < curve.back().mu) {
    parts.push_back(
        fmt::format("{} above |mu| = {:.3g}",
                    is_saturating ? describe(Shortfall::saturates, output) : "the exponent drifts",
                    fit.regimes.back().greatest_mu));
  }
  return fmt::format("{}", fmt::join(parts, "; "));
}

}  // namespace

/// The points of a curve that can be fitted, and why the others cannot.
struct Curves::Sorting {
  std::vector<CurvePoint> usable;
  std::uint64_t of_other_sign = 0;
  std::array<std::uint64_t, kShortfalls> lacking{};

  std::uint64_t& count(Shortfall shortfall) { return lacking.at(static_cast<std::size_t>(shortfall)); }

  [[nodiscard]] Shortfall commonest() const {
    const auto* most = std::ranges::max_element(lacking);
    return *most == 0 ? Shortfall::too_few : static_cast<Shortfall>(most - lacking.begin());
  }

  [[nodiscard]] std::string describe_too_few(std::string_view output) const {
    const std::array<std::string, 4> whys{
        "pending", "not solved", "left out by --without",
        output == "r_star" ? "with no screening radius" : fmt::format("with no positive {}", output)};
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < whys.size(); ++i) {
      if (lacking.at(i) > 0) parts.push_back(fmt::format("{} {}", lacking.at(i), whys.at(i)));
    }
    return fmt::format("no fit: it takes 3 points of different mu, and {} can be used{}", usable.size(),
                       parts.empty() ? "" : fmt::format(" ({})", fmt::join(parts, ", ")));
  }
};

Curves::Curves(const ResultsFile& file, const FitRequest& request)
    : campaign_(file.campaign()),
      request_(request),
      axis_(axis_along(file, request.varied.name)),
      line_(file, axis_, {"status", "caveats", "mechanism"}, curve_columns(request.of), kLongestCurve) {
  std::vector<std::string_view> needed = curve_columns(request.of);
  needed.emplace_back("mechanism");
  file.require(needed, "fit");
}

Outputs Curves::outputs_at(std::uint64_t step) const {
  Outputs outputs{.status = Status{line_.code(0, step)},
                  .mechanism = Mechanism{line_.code(2, step)},
                  .caveats = line_.code(1, step)};
  for (std::size_t i = 0; i < kCurveNumbers.size(); ++i) outputs.*kCurveNumbers.at(i) = line_.number(i, step);
  outputs.*request_.of.member = line_.number(kCurveNumbers.size(), step);
  return outputs;
}

Mechanism Curves::mechanism_at(const CurvePoint& point) const {
  if (point.operator_of_radius != Mechanism::undefined) return point.operator_of_radius;
  const Mechanism at_probe = outputs_at(point.step).mechanism;
  return request_.of.member == &Outputs::r_chameleon && at_probe != Mechanism::symmetron
             ? Mechanism::chameleon
             : at_probe;
}

Curves::Sorting Curves::sort_out() const {
  Sorting sorting;
  std::vector<CurvePoint> negative;
  for (std::uint64_t step = 0; step < line_.size(); ++step) {
    const Outputs outputs = outputs_at(step);
    const double value = outputs.*request_.of.member;
    if (outputs.status != Status::solved) {
      ++sorting.count(outputs.status == Status::pending ? Shortfall::pending : Shortfall::unsolved);
    } else if (left_out_for(outputs.caveats, request_.without) != 0) {
      ++sorting.count(Shortfall::left_out);
    } else if (!(value > 0 && std::isfinite(value)) || outputs.mu == 0) {
      ++sorting.count(Shortfall::undefined);
    } else {
      (outputs.mu > 0 ? sorting.usable : negative)
          .push_back({std::abs(outputs.mu), value, outputs.error, operator_of(request_.of, outputs),
                      static_cast<std::uint8_t>(outputs.caveats), step});
    }
  }
  if (negative.size() > sorting.usable.size()) negative.swap(sorting.usable);
  sorting.of_other_sign = negative.size();
  std::ranges::sort(sorting.usable, {}, &CurvePoint::mu);
  return sorting;
}

std::optional<GroupFit> Curves::next(const std::function<bool(std::uint64_t)>& wanted) {
  if (!line_.next([&](std::uint64_t index) { return request_.slice.holds(index) && wanted(index); }))
    return std::nullopt;
  Sorting sorting = sort_out();
  const std::span<const CurvePoint> curve = sorting.usable;
  const std::vector<LocalExponent> locals = local_exponents(curve);
  GroupFit fit{line_.index(0), find_regimes(curve, locals)};

  const Parameter& varied = request_.varied;
  const bool drags_others = std::ranges::count(campaign_.links, &varied, &Link::origin) > 0;
  const bool varies_radius = varied.name != "delta_c" && varied.name != "M_body";
  for (Regime& regime : fit.regimes) {
    const CurvePoint& at = regime.steadiest;
    regime.mechanism = mechanism_at(at);
    if (at.operator_of_radius != Mechanism::undefined && !drags_others)
      regime.expected = expected_exponent(regime.mechanism, campaign_.point(line_.index(at.step)),
                                          outputs_at(at.step), varies_radius);
  }
  for (std::size_t i = 1; i < fit.regimes.size(); ++i)
    fit.crossovers.push_back(crossover(fit.regimes[i - 1], fit.regimes[i]));
  fit.is_single_law = fit.regimes.size() == 1 && fit.regimes.front().points == curve.size();
  for (const LocalExponent& local : locals) {
    if (!fit.is_single_law) fit.locals.push_back({local.mu, local.exponent, mechanism_at(curve[local.last])});
  }

  const bool has_too_few = locals.size() < 2;
  fit.shortfall = saturates(locals) ? Shortfall::saturates : Shortfall::unsteady;
  if (has_too_few) fit.shortfall = sorting.commonest();
  fit.note = has_too_few ? sorting.describe_too_few(request_.of.name)
                         : describe_course(fit, curve, saturates(locals), request_.of.name);
  const auto mention = [&](std::uint64_t count, std::string_view what) {
    if (count > 0)
      fit.note += fmt::format("{}{} {}", fit.note.empty() ? "" : "; ",
                              counted(count, "point is", "points are"), what);
  };
  if (!has_too_few) {
    mention(sorting.count(Shortfall::pending), "still pending");
    mention(sorting.count(Shortfall::left_out), "left out by --without");
  }
  mention(sorting.of_other_sign, "whose mu has the other sign are left out");
  return fit;
}

}  // namespace screenmap
