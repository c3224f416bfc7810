/// A program that was written against what release 2 added to the headers. It is never changed.
/// tests/data/release-2-answers.txt is what it printed when built against that release.

#include <algorithm>
#include <cstdio>
#include <screenmap/physics/measured.hpp>
#include <screenmap/physics/named_theory.hpp>
#include <screenmap/physics/scaling.hpp>
#include <screenmap/physics/source.hpp>
#include <screenmap/physics/surroundings.hpp>
#include <screenmap/physics/theory.hpp>
#include <screenmap/solver/solver.hpp>

using namespace screenmap;

namespace {

void say(std::string_view name, double value) { std::printf("%s %.12g\n", std::string(name).c_str(), value); }
void say_word(std::string_view name, std::string_view text) {
  std::printf("%s %s\n", std::string(name).c_str(), std::string(text).c_str());
}

void say_solution(const Point& point) {
  const Settings settings{1e-8, {0.5, 3}, true};
  std::vector<double> profiles(2 * profile_outputs(settings).size());
  const Outputs outputs = Solver(settings).solve(point, profiles);
  say_word("status", word(outputs.status));
  for (const char* name : {"force_ratio", "compton_length", "field_ambient", "field_probe", "c_radial2"})
    say(name, outputs.*std::ranges::find(number_outputs(), name, &NumberOutput::name)->member);
  say(profile_outputs(settings).back().name, profiles.back());
}

/// Which inputs a theory reads, sets, yields and hides, as one number.
double relations(const Theory& theory) {
  double sum = 0;
  for (const char* name : {"z", "power", "w0", "Omega_m0", "h", "M2", "E", "b_1", "max_truncation", "beta"}) {
    const Input& input = *find_input(name);
    sum = 3 * sum + (theory.reads(input) ? 1 : 0) + (theory.sets(input) ? 2 : 0) +
          (theory.yields(input) ? 4 : 0) + (theory.hides(input) ? 8 : 0);
  }
  return sum;
}

void use_named_theories(Point point) {
  point.f_R0 = 1e-5;
  point.beta = 0.5;
  point.Lambda = 30;
  point.a_ssb = 0.5;
  point.range = 3;
  point.H0_rc = 2;
  point.K0 = 1;
  point.omega = 50;
  for (const NamedTheory* named : named_theories().first(6)) {
    Point own = point;
    const Theory theory(*find_named_theory(named->name));
    theory.apply(own);
    say(theory.name(), relations(theory) + static_cast<double>(named->inputs.size()));
    say("symmetron", is_symmetron(own) ? 1 : 0);
    say("ambient", own.theory->field(own, background(own).value_or(Surroundings{}).field));
    say_solution(own);
  }
  point.m = 2.5;
  Theory(named::kKmouflage).apply(point);
  say("objection", objection(point) ? 1 : 0);
}

void use_own_theory(Point point) {
  static constexpr std::array<std::string_view, 1> kInputs{"beta"};
  const auto apply = [](Point& p) {
    named::set_scalar(p, 2 * p.beta, 1);
    named::set_wall(p, 2, 1e-5, 1e5);
  };
  const NamedTheory mine{"mine", kInputs, apply, "phi", named::distance_to_wall};
  point.beta = 0.3;
  Theory(mine).apply(point);
  say(Theory(mine).name(), relations(Theory(mine)));
  say("wall", wall_position(point));
  say_solution(point);

  point.delta_inf = 4;
  const Surroundings around = background(point).value_or(Surroundings{});
  const Scaled scaled = classify(point, around).scaled.value_or(Scaled{});
  say("shifted", shifted_coefficients(point, around).M2);
  say("range", compton_length(point, scaled));

  point.host_R = 20;
  point.host_delta_c = 30;
  point.host_position = 0.5;
  const Point host = host_of(point);
  say("host", host.R + host.delta_c + host.probe + host.epsilon + (host.has_host() ? 100 : 0));
  say_word("host_source", host.source.name());
  say_solution(point);
}

void use_units(Point point) {
  point.source = {SourceKind::table,
                  std::make_shared<DensityTable>(
                      DensityTable{"star", {0.5, 1}, {1, 0.5}, Tabulated::density, {3e14, -2}, {2, 1}})};
  point.R = kNaN;
  apply_measured_profile(point);
  say("measured", point.R + point.delta_c);
  point.R = 1;
  say("stretch", table_stretch(point) + Source(Shape::of(point)).total_mass());
  point.awaits_h = unit_bit(input_of(&Point::R)) | unit_bit(input_of(&Point::range));
  point.range = 10;
  apply_h(point);
  say("with_h", point.R + point.range + point.awaits_h + unit_bit(input_of(&Point::z)));
  say_word("spelt", find_input("kinetic")->spell(1));
}

void use_histories(Point point) {
  point.c_B = 0.8;
  point.c_M = 0.3;
  point.wa = 0.1;
  const std::vector<double> one{1, 1, 1, 1};
  for (const Theory& theory : {Theory(), Theory(TheoryKind::propto_omega), Theory(TheoryKind::propto_scale),
                               Theory(Background{{-3, -2, -1, 0}, {9, 4, 2, 1}, one, one, one, one, one})}) {
    say(theory.name(), relations(theory));
    theory.follow(point, std::array{-1.0, -0.9},
                  [](const Point& then) { say("then", then.z + then.Omega_m + then.E); });
  }
}

}  // namespace

int main() {
  Point point;
  point.delta_c = 200;
  point.R = 2;
  point.z = 0.2;
  use_named_theories(point);
  use_own_theory(point);
  use_units(point);
  use_histories(point);
}
