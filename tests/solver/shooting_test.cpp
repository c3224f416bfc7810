/// An independent method: the paper's second-order form, shot from the centre by Runge-Kutta steps.

#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>

#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

constexpr double kEdge = 0.1;

struct Shot {
  bool falls_through;  ///< q crossed zero, so q(0) was too small
  double gradient_at_probe;
};

Shot shoot(const Groups& g, double centre) {
  using State = std::array<double, 2>;  // q and q′, against ln x
  const auto drive = [&](double x, double q) {
    return g.potential.m2 * q + g.potential.c * q * q - 0.5 * (1 - std::tanh((x - 1) / kEdge));
  };
  const auto rates = [&](const State& y, State& rate, double t) {
    const double x = std::exp(t);
    const auto [q, p] = y;
    const double rest =
        2 * (1 + g.d * q) * p / x + g.e * p * p - 2 * g.f * p * p / (x * x) + 2 * g.k * p * p * p / x;
    rate = {x * p, x * (drive(x, q) - rest) / (1 + g.d * q - 4 * g.f * p / x + 3 * g.k * p * p)};
  };
  constexpr double kStep = 4e-3;
  constexpr int kStepsInside = 3000;
  boost::numeric::odeint::runge_kutta4<State> stepper;
  State y{centre, 0};
  Shot shot{false, kNaN};
  for (int step = -kStepsInside; step < 1000 && y[0] > 0 && y[1] <= 0; ++step) {
    if (step == 0) shot.gradient_at_probe = y[1];
    stepper.do_step(rates, y, std::log(2) + step * kStep, kStep);
  }
  shot.falls_through = y[0] <= 0;
  return shot;
}

TEST(Shooting, AgreesOnPointsWithEveryOperatorAtOnce) {
  Dice dice(5);
  for (int trial = 0; trial < 40; ++trial) {
    SCOPED_TRACE(trial);
    const Groups g{dice.decades(-1, 1), dice.uniform(-3, 2), dice.decades(-1, 1.5), dice.decades(-1, 2),
                   Potential{dice.uniform(0.2, 2), dice.decades(-1, 1)}};
    double low = 0;
    double high = 1 / g.potential.m2;
    for (int halving = 0; halving < 45; ++halving) {
      const double middle = (low + high) / 2;
      (shoot(g, middle).falls_through ? low : high) = middle;
    }
    const Point point = top_hat(g, 100, kEdge);
    const Outputs outputs = solved(point);
    const double enclosed = (1 + std::pow(M_PI * kEdge / 2, 2)) / 3;  // less 1e-9 beyond the probe
    EXPECT_TRUE(agrees(outputs.Q_center / field_unit(point), low, 1e-6));
    EXPECT_TRUE(agrees(screening(outputs), -4 * shoot(g, low).gradient_at_probe / enclosed, 1e-6));
  }
}

}  // namespace
}  // namespace screenmap::testing
