#include <algorithm>

#include "compat/conversion.hpp"

namespace screenmap {
namespace {

/// Each input that a Point has, in the order of `inputs()`.
constexpr auto kMembers = std::to_array<std::pair<std::string_view, double Point::*>>({
    {"alpha_B", &Point::alpha_B},
    {"alpha_M", &Point::alpha_M},
    {"alpha_K", &Point::alpha_K},
    {"Gamma", &Point::Gamma},
    {"kappa_minus", &Point::kappa_minus},
    {"kappa_plus", &Point::kappa_plus},
    {"kappa_K", &Point::kappa_K},
    {"M2", &Point::M2},
    {"M_nl2", &Point::M_nl2},
    {"Omega_m", &Point::Omega_m},
    {"E", &Point::E},
    {"delta_c", &Point::delta_c},
    {"R", &Point::R},
    {"epsilon", &Point::epsilon},
    {"concentration", &Point::concentration},
    {"hsw_scale", &Point::hsw_scale},
    {"delta_inf", &Point::delta_inf},
    {"probe", &Point::probe},
    {"max_force_ratio", &Point::max_force_ratio},
    {"max_slip", &Point::max_slip},
    {"z", &Point::z},
    {"c_B", &Point::c_B},
    {"c_M", &Point::c_M},
    {"c_K", &Point::c_K},
    {"power", &Point::power},
    {"Omega_m0", &Point::Omega_m0},
    {"w0", &Point::w0},
    {"wa", &Point::wa},
    {"h", &Point::h},
    {"weight", &Point::weight},
    {"potential_power", &Point::potential_power},
    {"M_nl3", &Point::M_nl3},
    {"b_1", &Point::b_1},
    {"kappa_V", &Point::kappa_V},
    {"kinetic", &Point::kinetic},
    {"kinetic_power", &Point::kinetic_power},
    {"kinetic_shift", &Point::kinetic_shift},
    {"max_truncation", &Point::max_truncation},
    {"dropped_field", &Point::dropped_field},
    {"dropped_gradient", &Point::dropped_gradient},
    {"dropped_curvature", &Point::dropped_curvature},
    {"dropped_potential", &Point::dropped_potential},
    {"max_Q", &Point::max_Q},
    {"g_t", &Point::g_t},
    {"kappa_t", &Point::kappa_t},
    {"kappa_K_t", &Point::kappa_K_t},
    {"M200c", &Point::M200c},
    {"M200m", &Point::M200m},
    {"M_body", &Point::M_body},
    {"R_comoving", &Point::R_comoving},
    {"r_probe", &Point::r_probe},
    {"extent", &Point::extent},
    {"test", &Point::test},
    {"host_source", &Point::host_source},
    {"host_delta_c", &Point::host_delta_c},
    {"host_R", &Point::host_R},
    {"host_M200c", &Point::host_M200c},
    {"host_concentration", &Point::host_concentration},
    {"host_position", &Point::host_position},
    {"f_R0", &Point::f_R0},
    {"n", &Point::n},
    {"beta", &Point::beta},
    {"Lambda", &Point::Lambda},
    {"a_ssb", &Point::a_ssb},
    {"range", &Point::range},
    {"H0_rc", &Point::H0_rc},
    {"K0", &Point::K0},
    {"m", &Point::m},
    {"omega", &Point::omega},
});

/// A parameter of a theory's schema, and the member that holds it.
using Pairing = std::pair<const Parameter*, double Point::*>;

double Point::*member_of(const Parameter& input) {
  const auto* found = std::ranges::find(kMembers, input.name, [](const auto& each) { return each.first; });
  return found == kMembers.end() ? nullptr : found->second;
}

template <class Visit>
void for_each_member(const TheoryDefinition& theory, const Visit& visit) {
  static const std::vector<Pairing> common = [] {
    std::vector<Pairing> pairs;
    for (const Parameter& input : common_parameters()) {
      if (const auto member = member_of(input)) pairs.emplace_back(&input, member);
    }
    return pairs;
  }();
  for (const auto& [input, member] : common) visit(*input, member);
  for (const Parameter& constant : theory.constants()) visit(constant, member_of(constant));
}

Parameter parameter_of(const Input& input) {
  return {input.name, {}, input.fallback, input.range, input.unit, input.meaning, {}, input.use, input.words};
}

}  // namespace

Values values_of(const Point& point, const TheoryDefinition& theory) {
  static const Values defaults;
  Values values = defaults;
  values.theory = &theory;
  for_each_member(theory, [&](const Parameter& input, auto member) { values[input] = point.*member; });
  values.equation.kinetic_coefficient = point.kinetic_coefficient;
  values.history = point.history;
  values.body.source = point.source;
  if (const auto& table = point.source.table; table && table->has_radii())
    values.body.last_radius = table->last_radius.at(point.h);
  return values;
}

Values values_of(const Point& point) {
  const TheoryDefinition* named = definition_of(point.theory);
  return values_of(point, named != nullptr ? *named : *given_coefficients());
}

void assign(const Values& values, Point& point) {
  for_each_member(*values.theory,
                  [&](const Parameter& input, auto member) { point.*member = values[input]; });
  point.kinetic_coefficient = values.equation.kinetic_coefficient;
  point.source = values.body.source;
}

std::span<const Input> inputs() {
  static const std::vector<Input> all = [] {
    std::vector<Input> made;
    for (const auto& [name, member] : kMembers) {
      const Parameter& of = *known_parameters().find(name);
      made.push_back({name, member, of.fallback, of.range, of.unit, of.meaning, of.use, of.words});
    }
    return made;
  }();
  return all;
}

Point::Point() {
  for (const Input& input : inputs()) this->*input.member = input.fallback;
}

std::string Input::spell(double value) const { return parameter_of(*this).spell(value); }

const Input* find_input(std::string_view name) {
  const auto found = std::ranges::find(inputs(), name, &Input::name);
  return found == inputs().end() ? nullptr : &*found;
}

const Input& input_of(double Point::*member) { return *std::ranges::find(inputs(), member, &Input::member); }

std::uint32_t unit_bit(const Input& input) {
  const auto has_h = [](const Input& each) { return parameter_of(each).has_h_in_unit(); };
  return has_h(input) ? 1U << std::count_if(inputs().data(), &input, has_h) : 0;
}

void apply_h(Point& point) {
  for (const Input& input : inputs()) {
    if ((point.awaits_h & unit_bit(input)) != 0) point.*input.member *= point.h;
  }
  point.awaits_h = 0;
}

std::string describe_range(const Input& input) { return describe_range(parameter_of(input)); }

std::optional<std::string> objection(const Input& input, double value) {
  return objection(parameter_of(input), value);
}

std::optional<std::string> objection(const Point& point) { return objection(values_of(point)); }

std::optional<std::string> objection_to_history(const Point& point) {
  return objection_to_history(values_of(point));
}

}  // namespace screenmap
