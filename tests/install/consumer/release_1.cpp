/// A program that was written against the headers of release 1, and uses each of them. It is never changed.
/// tests/data/release-1-answers.txt is what it printed when built against that release.

#include <cstdio>
#include <screenmap/physics/equation.hpp>
#include <screenmap/physics/errors.hpp>
#include <screenmap/physics/outputs.hpp>
#include <screenmap/physics/point.hpp>
#include <screenmap/physics/scaling.hpp>
#include <screenmap/physics/settings.hpp>
#include <screenmap/physics/source.hpp>
#include <screenmap/physics/spline.hpp>
#include <screenmap/physics/theory.hpp>
#include <screenmap/solver/solver.hpp>

using namespace screenmap;

namespace {

void say(std::string_view name, double value) { std::printf("%s %.12g\n", std::string(name).c_str(), value); }
void say_word(std::string_view name, std::string_view text) {
  std::printf("%s %s\n", std::string(name).c_str(), std::string(text).c_str());
}

void use_equation() {
  const Groups g{0.5, -2, 3, 7, Potential{1.5, 4}};
  say("flux", flux(g, 2.0, 0.3, -0.1));
  say("self_source", self_source(g, 0.3, -0.1));
  say("z_radial", z_radial(g, 0.5, 0.3, -0.1));
  say("z_angular", z_angular(g, 0.5, 0.3, -0.1, 0.2));
  say("laplacian_times_z", laplacian_times_z(g, 0.5, 0.3, -0.1, 1.0));
  say("ellipticity_margin", ellipticity_margin(g, 0.5, 0.3, 0.1));
  const auto [vainshtein, phaedrus, kmouflage] = strengths(g, 0.5, 0.3, -0.1);
  say("strengths", Strengths{vainshtein, phaedrus, kmouflage}.largest() + vainshtein + kmouflage);
  say("potential", g.potential.slope(2.0) + g.potential.curvature(2.0));
  say("is_nonlinear", is_nonlinear(g) && !(g == GroupsOf<double>{}) ? 1 : 0);
}

void use_inputs_and_scaling(const Point& point) {
  const Input& input = *find_input("epsilon");
  say("epsilon", point.*input.member + input.fallback + input.range.high);
  say_word("range", describe_range(input));
  say("objections", (objection(input, 5) ? 1 : 0) + (objection(point) ? 2 : 0));
  say_word("first_input", inputs().front().name);
  say("exit_code", exit_code_for(InputError("")) + kExitFailure + kExitStopped);

  const Classified classified = classify(point);
  const Scaled scaled = classified.scaled.value_or(Scaled{});
  say("f", scaled.groups.f);
  say("c", scaled.groups.potential.c);
  say("field_unit", scaled.field_unit * scaled.amplitude * scaled.sign * scaled.Gamma);
  say("couplings", matter_coupling(point) + vainshtein_coupling(point) + linear_force_ratio(point, scaled));
  say("hubble", hubble_rate(point) * kHubbleDistance);
}

void use_sources(Point point) {
  const DensityTable ridge{"ridge", {0.5, 1, 1.5}, {1, -0.5, -0.25}};
  for (const SourceChoice& choice :
       {SourceChoice::built_in("nfw").value_or(SourceChoice{}), SourceChoice{SourceKind::hsw},
        SourceChoice{SourceKind::table, std::make_shared<DensityTable>(ridge)}}) {
    point.source = choice;
    const Source source(Shape::of(point));
    std::vector<double> knots;
    source.knots(1e-6, knots);
    say(choice.name(), source.density(0.7) + source.enclosed(0.9).mass + source.total_mass() +
                           source.peak_mass() + knots.back());
  }
  say("hsw_mass_converges", hsw_mass_converges(0.9) ? 1 : 0);
}

void use_theories(Point point) {
  say("spline", Spline({0, 1, 2, 4}, {1, 2, 0, 3})(2.5).first);
  point.c_B = 0.8;
  point.c_M = 0.3;
  point.z = 0.5;
  const Theory theory(TheoryKind::propto_omega);
  theory.apply(point);
  say(theory.name(), point.Gamma + point.Omega_m + point.E);
  say("theory_roles",
      (theory.reads(*find_input("c_B")) ? 1 : 0) + (theory.sets(*find_input("Gamma")) ? 2 : 0));
  const std::vector<double> one{1, 1, 1, 1};
  Theory(Background{{-3, -2, -1, 0}, {9, 4, 2, 1}, one, one, one, {4, 3, 2, 1}, one}).apply(point);
  say(kTheoryNames[3], point.Gamma + point.E + static_cast<double>(kBackgroundColumns.size()));
}

void use_solver(Point point) {
  Solver solver(Settings{kDefaultTolerance / 100, {0.5, 3}});
  std::vector<double> profiles(2 * profile_outputs().size());
  for (const double delta_c : {200.0, -1.0}) {
    point.delta_c = delta_c;
    const Outputs outputs = solver.solve(point, profiles);
    say_word("status", word(outputs.status));
    say_word("branch_end", code_output("branch_end").spell(static_cast<std::int8_t>(outputs.branch_end)));
    say("viable", code_output("viable").get(outputs));
    // The 19th is the estimate of the error, which is no answer.
    for (const NumberOutput& output : number_outputs().first(18)) say(output.name, outputs.*output.member);
    for (std::size_t i = 0; i < 8; ++i) say(profile_outputs()[i / 2].name, profiles[i]);
  }
  say("has_versions", Solver::library_versions().empty() ? 0 : 1);
}

}  // namespace

int main() {
  Point point;
  point.alpha_B = 1.2;
  point.alpha_M = 0.1;
  point.Gamma = 0.9;
  point.kappa_minus = point.kappa_plus = 3e5;
  point.kappa_K = 1e4;
  point.M2 = 1e5;
  point.M_nl2 = 1e9;
  point.delta_c = 200;
  point.R = 2;
  use_equation();
  use_inputs_and_scaling(point);
  use_sources(point);
  use_theories(point);
  use_solver(point);
}
