#include "screenmap/solver/remesh.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// A new mesh aims this far under the tolerance, so that it seldom needs a successor.
constexpr double kAim = 0.25;
/// The longest central element that may follow one of unit length, and the shortest.
constexpr double kMostCentralGrowth = 3;
constexpr double kMostCentralShrinkage = 30;
/// In ln x, the length of an element that follows a flux ∝ x³, per e-fold that an element can follow.
constexpr double kCentralSpacing = 0.5;

/// The number of elements that an old one deserves, given that the error falls as the 8th power of the width.
double deserved(const Grade& grade, const Accuracy& accuracy, Remesher::Mode mode) {
  static_assert(kDegree == 8);
  const double count = std::sqrt(std::sqrt(std::sqrt(grade.error / (kAim * accuracy.tolerance))));
  if (mode == Remesher::Mode::refine && grade.error < 0.7 * accuracy.tolerance) return std::clamp(count, 0.1, 1.0);
  return std::clamp(count, 0.4, grade.is_resolved() ? 8.0 : 4.0);
}

/// The number of elements to keep: as few as leave a Tail that is good enough.
int elements_to_keep(const Nodes& nodes, const TailTest& test, double least_end, const Field& field) {
  int kept = nodes.elements();
  while (kept > 2 && field.breaks[kept - 1] >= least_end &&
         test.error(nodes.at(kept - 2, kDegree)) < 0.1 * test.accuracy.tolerance) {
    --kept;
  }
  return kept;
}

}  // namespace

void Remesher::remesh(const Discretisation& equations, const Assessment& assessment, const Accuracy& accuracy,
                      Mode mode, std::optional<double> pinned, Field& field) {
  const Nodes& nodes = equations.nodes();
  const std::span<const Grade> grades = assessment.grades();
  const Source& source = *equations.problem().source;
  source.knots(accuracy.tolerance, knots_);
  if (pinned && std::isfinite(*pinned)) {
    knots_.insert(std::ranges::upper_bound(knots_, *pinned), *pinned);
  }

  const TailTest test = assessment.tail_test(equations, accuracy);
  const int meaningful = assessment.meaningful_elements();
  const int kept = std::min(elements_to_keep(nodes, test, knots_.back(), field), meaningful + 3);

  const double central = deserved(grades[0], accuracy, mode);
  double first = field.breaks[1];
  if (central > 1) {
    first -= std::log(std::min(kMostCentralShrinkage, grades[0].is_resolved() ? 1.1 * central * central : kInfinity));
  } else if (mode == Mode::redistribute && central < 0.6) {
    first = std::min(first + std::log(std::min(kMostCentralGrowth, 0.8 / central)), field.breaks[kept - 1]);
  }
  plan_.start(first, knots_);
  plan_.add(field.breaks[1], (field.breaks[1] - plan_.end()) / (kCentralSpacing * accuracy.folds_per_element()),
            mode == Mode::refine);
  for (int e = 1; e < kept; ++e) {
    const double part = std::min(1.0, (field.breaks[e + 1] - plan_.end()) / (field.breaks[e + 1] - field.breaks[e]));
    plan_.add(field.breaks[e + 1], part * deserved(grades[e], accuracy, mode), mode == Mode::refine);
  }

  tail_.clear();
  const bool is_open = kept == nodes.elements() && meaningful == kept;
  if (is_open && (mode == Mode::redistribute || test.error(nodes.outermost()) > 0.7 * accuracy.tolerance)) {
    test.extend(field.breaks.back(), field.outer(), tail_);
    for (const Tail& piece : tail_) plan_.add(piece.t, 1);
  }
  if (plan_.end() < knots_.back()) {
    if (tail_.empty()) tail_.push_back(Tail::beyond(equations.problem().groups.potential, field.breaks.back(), field.outer()));
    plan_.add(knots_.back(), 1);
  }
  plan_.build(next_.breaks);
  transfer(nodes, field, kept);
  std::swap(field, next_);
}

void Remesher::transfer(const Nodes& nodes, const Field& from, int kept) {
  const Element& reference = element();
  next_.fit_unknowns();
  next_.amplitude() = from.amplitude();

  // Walking inward, q is held as `base` + a rise within one old element, with `base` counted from the outer end
  // of the new element. No difference of two large values is then ever taken.
  const double old_end = from.breaks[kept];
  const double old_outer = nodes.at(kept - 1, kDegree).q;
  int old = kept - 1;
  double base = 0;
  const auto height = [&](double t) {
    if (t > old_end) return value_on(tail_, t) - old_outer;
    for (; old > 0 && t <= from.breaks[old]; --old) base += from.rise(old, 0);
    const NodeArray basis = reference.basis(from.coordinate(old, t));
    double sum = 0;
    for (int j = 0; j < kDegree; ++j) sum += basis[j] * from.rise(old, j);
    return sum;
  };

  next_.outer() = next_.breaks.back() > old_end ? value_on(tail_, next_.breaks.back()) : old_outer;
  for (int e = next_.elements() - 1; e >= 0; --e) {
    if (next_.breaks[e] >= old_end) {
      const double outer = value_on(tail_, next_.breaks[e + 1]);
      for (int j = 0; j < kDegree; ++j) next_.rise(e, j) = value_on(tail_, next_.log_radius(e, reference.xi[j])) - outer;
      continue;
    }
    const double start = height(next_.breaks[e + 1]);
    base = -start;
    for (int j = kDegree - 1; j >= 0; --j) {
      const double rise = height(j == 0 ? next_.breaks[e] : next_.log_radius(e, reference.xi[j]));
      next_.rise(e, j) = base + rise;
    }
  }
}

}  // namespace screenmap
