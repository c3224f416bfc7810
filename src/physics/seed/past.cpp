#include "physics/seed/past.hpp"

#include <algorithm>

#include "physics/history/history.hpp"
#include "physics/theory/jordan/definition.hpp"
#include "screenmap/physics/spline.hpp"

namespace screenmap {
namespace {

using Interpolated = std::function<double(double)>;

/// Most coefficients are close to powers of a.
Interpolated through_logarithms(const std::vector<double>& log_a, std::vector<double> values) {
  const double sign = std::copysign(1.0, values.front());
  for (double& value : values) value = std::log(sign * value);
  return [sign, spline = Spline(log_a, std::move(values))](double at) {
    return sign * std::exp(spline(at).value);
  };
}

/// A spline would ring about a run of zeros, and give a mass or Γ the wrong sign.
Interpolated through_lines(std::vector<double> log_a, std::vector<double> values) {
  return [log_a = std::move(log_a), values = std::move(values)](double at) {
    const auto next =
        static_cast<std::size_t>(std::upper_bound(log_a.begin() + 1, log_a.end() - 1, at) - log_a.begin());
    return std::lerp(values[next - 1], values[next],
                     (at - log_a[next - 1]) / (log_a[next] - log_a[next - 1]));
  };
}

/// A column that changes sign is splined over `size`, which grows as steeply as it does.
Interpolated through_rows(const std::vector<double>& log_a, std::vector<double> values,
                          const std::vector<double>& size) {
  const auto [least, greatest] = std::ranges::minmax(values);
  if (least > 0 || greatest < 0) return through_logarithms(log_a, std::move(values));
  if (std::ranges::count(values, 0.0) > 0 || std::ranges::count(size, 0.0) > 0)
    return through_lines(log_a, std::move(values));
  std::ranges::transform(values, size, values.begin(), std::divides());
  return [ratio = Spline(log_a, std::move(values)), unit = through_logarithms(log_a, size)](double at) {
    return ratio(at).value * unit(at);
  };
}

}  // namespace

Past::Past(const Values& point)
    : point_(point), start_(point.history->start()), end_(-std::log1p(point.cosmology.z)) {
  if (!point.history->equations().empty()) spline_rows();
}

void Past::spline_rows() {
  std::vector<double> log_a;
  std::vector<double> size;
  for (const Epoch& epoch : point_.history->epochs()) {
    log_a.push_back(epoch.log_a);
    size.push_back(epoch.size);
  }
  Values row = point_;
  for (const Parameter& input : common_parameters()) {
    if (input.slot.part != Part::equation || input.is_discrete()) continue;
    std::vector<double> values;
    for (const FieldEquation& equation : point_.history->equations()) {
      row.equation = equation;
      values.push_back(row[input]);
    }
    const bool is_finite = std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
    if (is_finite && std::ranges::adjacent_find(values, std::not_equal_to()) != values.end())
      columns_.push_back({&input, through_rows(log_a, std::move(values), size)});
  }
}

FieldEquation Past::with_own_mass(FieldEquation equation) const {
  static const Parameter& mass = parameter("M2");
  if (!point_.history->keeps_mass() && point_.theory->yields(mass)) equation.M2 = point_.equation.M2;
  return equation;
}

FieldEquation Past::at(double log_a) const {
  if (log_a == end_) return point_.equation;
  Values then = point_;
  then.cosmology.z = std::expm1(-log_a);
  if (then.theory->derives_coefficients()) then.theory->apply(then);
  if (const JordanDefinition* own = then.theory->in_jordan_frame())
    return own->form_like(then, point_.equation);
  for (const auto& [input, value] : columns_) then[*input] = value(log_a);
  return with_own_mass(then.equation);
}

std::vector<FieldEquation> Past::along(std::span<const double> log_a) const {
  std::vector<FieldEquation> equations;
  equations.reserve(log_a.size());
  if (point_.theory->derives_coefficients()) {
    point_.theory->follow(point_, log_a,
                          [&](const Values& then) { equations.push_back(with_own_mass(then.equation)); });
  } else {
    for (const double time : log_a) equations.push_back(at(time));
  }
  return equations;
}

}  // namespace screenmap
