/// The model interface: a new equation needs its formulas and nothing else.

#include "solver/adapt/interpolant.hpp"
#include "support/models.hpp"
#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

constexpr Accuracy kFine{.tolerance = 1e-8};

Source top_hat_source(double epsilon) { return Source(Shape{.epsilon = epsilon}); }

Sample solution_at(const Model& model, double x, double epsilon = 1e-6) {
  const Source source = top_hat_source(epsilon);
  BranchSolver solver;
  if (solver.find({model, &source}, 1, kFine).status != Status::solved) return {x, kNaN, kNaN};
  return Interpolant(solver.solver(), solver.field(), kFine).at(std::log(x), x, source.density(x)).sample;
}

TEST(Jet, GivesTheFirstTwoDerivatives) {
  // This is √(1 + t²) eᵗ/t, whose logarithm is differentiated by hand at t = 2.
  const Jet<double> t = Jet<double>::of(2);
  const Jet<double> y = sqrt(1.0 + t * t) * (expm1(t - log1p(t - 1.0)) + 1.0);
  const double value = std::sqrt(5) * std::exp(2) / 2;
  const double log_slope = 0.4 + 1 - 0.5;
  const double log_bend = -3.0 / 25 + 0.25;
  EXPECT_TRUE(agrees(y.value, value, 1e-14));
  EXPECT_TRUE(agrees(y.first, value * log_slope, 1e-14));
  EXPECT_TRUE(agrees(y.second, value * (log_slope * log_slope + log_bend), 1e-14));
}

TEST(Lanes, LogarithmsAndExponentialsAgreeWithTheLibrarys) {
  Dice dice(3);
  for (int trial = 0; trial < 2000; ++trial) {
    const double wide = dice.decades(-300, 300);
    const double small = dice.decades(-20, 0) * dice.sign();
    EXPECT_TRUE(agrees(lanes::log(lanes::all(wide))[0], std::log(wide), 7e-16));
    EXPECT_TRUE(agrees(lanes::log1p(lanes::all(small))[1], std::log1p(small), 7e-16));
    EXPECT_TRUE(agrees(lanes::expm1(lanes::all(30 * small))[2], std::expm1(30 * small), 7e-16));
  }
}

TEST(Model, GeneralMethodsAgreeWithTheClosedForms) {
  const auto potential = potential_function(PlainChameleon{3, 5e6});
  EXPECT_TRUE(agrees(potential->self_interaction(0.1), 5e5, 1e-12));
  EXPECT_TRUE(agrees(potential->self_interaction(-1e-30), -5e-24, 1e-12));
  EXPECT_TRUE(agrees(potential->onset(-1, 10), 2e-6, 1e-9));
  EXPECT_TRUE(agrees(potential->equilibrium(5e6 + 3), 1, 1e-9));
  EXPECT_TRUE(agrees(kinetic_function(PlainKmouflage{1e20})->gradient_for(8e-10), 2e-10, 1e-9));
  EXPECT_TRUE(agrees(kinetic_function(PlainKmouflage{-4e-12})->scale(), -2e-6, 1e-9));
  EXPECT_EQ(kinetic_function(PlainKmouflage{})->scale(), 0);
}

TEST(Model, ThePapersEquationNeedsNoClosedForms) {
  Dice dice(21);
  const Source source = top_hat_source(0.01);
  for (int trial = 0; trial < 100; ++trial) {
    SCOPED_TRACE(trial);
    const Groups g = random_groups(dice);
    const auto answer = [&](const Model& model) {
      BranchSolver solver;
      const ContinuationResult result = solver.find({model, &source}, 1, {});
      EXPECT_TRUE(is_settled(result.status));
      return result.status == Status::solved ? solver.field().at_break(0) : -result.end_amplitude;
    };
    const Model plain =
        model_from({g.d, g.e, g.f}, PlainKmouflage{g.k}, PlainChameleon{g.potential.m2, g.potential.c});
    EXPECT_TRUE(agrees(answer(plain), answer(second_order_model(g)), 1e-4));
  }
}

TEST(Model, KeyTellsEveryNumberAndEveryFormula) {
  const std::array models{model_from({}, PlainKmouflage{1}, PlainChameleon{2, 3}),
                          model_from({.f = 1}, PlainKmouflage{1}, PlainChameleon{2, 3}),
                          model_from({}, PlainKmouflage{4}, PlainChameleon{2, 3}),
                          model_from({}, PlainKmouflage{1}, PlainChameleon{2, 4}),
                          model_from({}, PoleKinetic{1}, PlainChameleon{2, 3}),
                          model_from({}, PlainKmouflage{1}, WallPotential{2, 3})};
  for (const Model& one : models) {
    for (const Model& other : models) EXPECT_EQ(one.key() == other.key(), &one == &other);
  }
  EXPECT_EQ(models[0].key(), model_from({}, PlainKmouflage{1}, PlainChameleon{2, 3}).key());
}

struct Quartic {
  double cubic, quartic;
  template <class T>
  [[nodiscard]] T slope(const T& q) const {
    return q + cubic * q * q + quartic * q * q * q;
  }
};

struct EvenCoupling {
  double b;
  template <class T>
  [[nodiscard]] T slope(const T& q) const {
    return q;
  }
  template <class T>
  [[nodiscard]] T coupling(const T& q) const {
    return 1.0 + b * q * q;
  }
};

struct SaturatingKinetic {
  double height;
  template <class T>
  [[nodiscard]] T excess(const T& p) const {
    return height * (1.0 - 1.0 / (1.0 + p * p));
  }
};

TEST(Model, SeesAPotentialSoftenEvenAfterItHasStiffened) {
  const Model late = model_from({}, PlainKmouflage{}, Quartic{1, -1});
  EXPECT_TRUE(late.softens(1));
  EXPECT_FALSE(late.softens_when_faint(1));
  EXPECT_TRUE(model_from({}, PlainKmouflage{}, Quartic{0, -1}).softens_when_faint(1));
  EXPECT_FALSE(model_from({}, PlainKmouflage{}, Quartic{0, 1}).softens(-1));
}

TEST(Model, RefusesFunctionsWhoseBranchesItCannotJudge) {
  EXPECT_THROW(model_from({}, PlainKmouflage{}, EvenCoupling{1}), std::invalid_argument);
  EXPECT_THROW(model_from({}, SaturatingKinetic{0.1}, Quartic{1, 0}), std::invalid_argument);
  EXPECT_NO_THROW(model_from({}, SaturatingKinetic{10}, Quartic{1, 0}));
}

TEST(ErrorEstimator, KeepsANaNAmongErrors) {
  EXPECT_TRUE(std::isnan(max_or_nan(max_or_nan(1, kNaN), 1e-9)));
  EXPECT_EQ(max_or_nan(max_or_nan(1, 2), 1e-9), 2);
}

TEST(Model, NewtonStaysShortOfAPoleInTheGradient) {
  for (const double k : {1.0, 100.0, 1e4}) {
    for (const double x : {0.5, 2.0}) {
      const double flux = std::min(x, 1 / (x * x)) / 3;
      EXPECT_TRUE(agrees(-solution_at(model_from({}, PoleKinetic{k}, PlainChameleon{}), x).p,
                         flux / std::sqrt(1 + 2 * k * flux * flux), 1e-7))
          << k << " at " << x;
    }
  }
}

TEST(Model, NewtonStaysShortOfAWallInThePotential) {
  // The linear field would pass the wall many times over. Deep inside, V′(q) = 1.
  for (const double wall : {1e-3, 1e-4}) {
    const double q = solution_at(model_from({}, PlainKmouflage{}, WallPotential{10, wall}), 0.1, 0.01).q;
    EXPECT_TRUE(agrees(q, 1 / (10 + 1 / wall), 1e-7)) << wall;
  }
}

TEST(Model, ARunningCouplingObeysAHelmholtzEquation) {
  // Inside, 1 + b q is sinh(K x)/(K x cosh K) with K² = −b.
  const Sample outside = solution_at(model_from({}, PlainKmouflage{}, RunningCoupling{-25}), 2);
  EXPECT_TRUE(agrees(outside.q, (1 - std::tanh(5) / 5) / (25 * 2), 1e-7));
}

}  // namespace
}  // namespace screenmap::testing
