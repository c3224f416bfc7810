/// The analytic Jacobian against central differences of the residual, and its factors against the Jacobian.

#include "solver/bvp/jacobian.hpp"

#include "support/models.hpp"
#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

using Vector = std::vector<double>;

/// A smooth field that solves nothing. With `wave` it changes sign, as an iterate may.
Field trial_field(double wave) {
  Field field{{-kInfinity, -2, -1, -0.3, 0, 0.2, 0.8, 1.6, 2.5}};
  field.fit_unknowns();
  const auto q = [&](double t) { return std::cos(wave * std::exp(t)) / (2 + std::exp(2 * t)); };
  for (int e = 0; e < field.elements(); ++e) {
    for (int j = 0; j < kDegree; ++j)
      field.increment(e, j) = q(field.log_radius(e, element().xi[j])) - q(field.breaks[e + 1]);
  }
  field.outer() = q(field.breaks.back());
  field.amplitude() = 1.3;
  return field;
}

double largest(const Vector& values) {
  return std::abs(std::ranges::max(values, {}, [](double v) { return std::abs(v); }));
}

void expect_consistent_jacobian(const Problem& problem, const Field& field,
                                const Parametrisation& parametrisation) {
  constexpr double kStep = 1e-7;
  const std::size_t size = field.unknowns.size();
  Discretisation equations;
  equations.place(problem, field, parametrisation);
  equations.choose(field.unknowns);
  Jacobian jacobian;
  jacobian.update(equations);

  for (std::size_t column = 0; column < size; ++column) {
    SCOPED_TRACE(column);
    Vector unit(size), analytic(size), above(size), below(size);
    unit[column] = 1;
    jacobian.multiply(unit, analytic);
    Vector moved = field.unknowns;
    Discretisation displaced = equations;
    moved[column] += kStep;
    displaced.residual(moved, above);
    moved[column] -= 2 * kStep;
    displaced.residual(moved, below);
    ASSERT_GT(largest(analytic), 0);
    for (std::size_t row = 0; row < size; ++row)
      ASSERT_NEAR(analytic[row], (above[row] - below[row]) / (2 * kStep), 1e-6 * largest(analytic)) << row;

    // At fixed amplitude the factors are never asked to change λ.
    if (column + 1 == size && !parametrisation.pinned_break) continue;
    Vector solution = analytic;
    Vector restored(size);
    jacobian.solve(solution);
    jacobian.multiply(solution, restored);
    for (std::size_t row = 0; row < size; ++row)
      ASSERT_NEAR(restored[row], analytic[row], 1e-10 * largest(analytic)) << row;
  }
}

TEST(Jacobian, AgreesWithFiniteDifferencesForEveryOperatorAndSource) {
  const std::array all_groups{Groups{.d = 3},
                              Groups{.e = -2},
                              Groups{.e = 40},
                              Groups{.f = 0.2},
                              Groups{.k = 5},
                              Groups{.potential = {2, 7}},
                              Groups{-0.4, 1.5, 0.1, 3, {0.3, -0.2}}};
  std::vector<Model> models{model_from({0.5, 1, 0.2}, PoleKinetic{3}, WallPotential{2, 0.6}),
                            model_from({}, PlainKmouflage{}, RunningCoupling{-3})};
  const auto complete = [&](const Groups& groups, const Completion& completion) {
    models.push_back(model_of({.groups = groups, .completion = completion}));
  };
  // The field stays under 1/2, and far enough from this wall for each node to be its own resolvent.
  complete({0.5, 1, 0.2, 0, {0.02, 1e-5}}, {.potential_power = 2});
  complete({.k = 2, .potential = {2, 0.3}}, {.potential_power = -3, .kinetic_power = 1.7});
  complete({.k = -1, .potential = {2, 0.3}}, {.c3 = 4, .coupling_slope = -0.7, .kinetic = 1});
  complete({.k = -3}, {.kinetic_power = 4, .kinetic_shift = 0.3});
  std::ranges::transform(all_groups, std::back_inserter(models), second_order_model);
  for (const SourceKind kind : {SourceKind::top_hat, SourceKind::nfw, SourceKind::hsw}) {
    Point point;
    point.source.kind = kind;
    point.epsilon = 0.1;
    const Source source(Shape::of(point));
    for (std::size_t i = 0; i < models.size(); ++i) {
      for (const double wave : {0.0, 0.4}) {
        SCOPED_TRACE(::testing::Message() << point.source.name() << ", model " << i << ", wave " << wave);
        const Field field = trial_field(wave);
        expect_consistent_jacobian({models[i], &source}, field, {std::nullopt, field.amplitude()});
        expect_consistent_jacobian({models[i], &source}, field, {-0.3, 0.4});
      }
    }
  }
}

}  // namespace
}  // namespace screenmap::testing
