#include "solver/mesh/mesh_plan.hpp"

#include <algorithm>
#include <cmath>

#include "screenmap/physics/point.hpp"
#include "solver/basis/lanes.hpp"

namespace screenmap {
namespace {

/// An element that spanned two stretches whose spacings differ by more than this would suit neither.
constexpr double kAbruptRatio = 4;
/// A stretch that needs under this share of an element is a sliver, whose nodes would be mostly rounding.
constexpr double kSliver = 0.01;
/// A stretch that needs under this share of an element would waste one of its own.
constexpr double kLeastOwnElement = 0.3;
/// A run that needs this little over a whole number of elements does without another.
constexpr double kElementSlack = 0.02;
/// Two breaks must lie this far apart relative to their ln x, which is some fifty roundings.
constexpr double kLeastWidth = 1e-14;
/// Near x = 1, ln x counts as at least this in that rule, since x itself is rounded too.
constexpr double kLeastLogRadius = 0.1;

}  // namespace

void MeshPlan::start(double first, const std::vector<double>& knots) {
  knots_ = &knots;
  if (!knots.empty()) first = std::min(first, knots.front());
  next_knot_ = static_cast<std::size_t>(std::ranges::upper_bound(knots, first) - knots.begin());
  stretches_.assign(1, {first, 1, true, !knots.empty() && first == knots.front()});
}

void MeshPlan::add(double to, double elements, bool keep) {
  if (!(to > end())) return;
  const double density = elements / (to - end());
  for (; next_knot_ < knots_->size() && (*knots_)[next_knot_] <= to; ++next_knot_) {
    const double knot = (*knots_)[next_knot_];
    if (knot > end()) push({knot, density * (knot - end()), true, true});
    stretches_.back().is_knot = true;
  }
  if (to > end()) push({to, density * (to - end()), keep});
}

/// A knot may fall next to another break. The other then gives way, since a sliver of an element is all
/// rounding.
void MeshPlan::push(const Stretch& stretch) {
  Stretch& last = stretches_.back();
  const bool is_sliver =
      stretch.elements < kSliver && stretches_.size() > 1 && stretch.is_knot != last.is_knot;
  if (!is_sliver && stretch.to - last.to > kLeastWidth * std::max(kLeastLogRadius, std::abs(last.to))) {
    stretches_.push_back(stretch);
  } else if (!last.is_knot) {
    last.to = stretch.to;
    last.keep = last.keep || stretch.keep;
  }
}

void MeshPlan::gather_runs() {
  const auto spacing = [&](std::size_t i) {
    return (stretches_[i].to - stretches_[i - 1].to) / stretches_[i].elements;
  };
  runs_.clear();
  Run run{1, 1, 0, 0};
  for (std::size_t i = 1; i < stretches_.size(); ++i) {
    run.needed += stretches_[i].elements;
    if (i + 1 < stretches_.size() && !stretches_[i].keep) {
      const double ratio = spacing(i + 1) / spacing(i);
      const bool is_abrupt = ratio > kAbruptRatio || ratio < 1 / kAbruptRatio;
      if (!is_abrupt || run.needed < kLeastOwnElement) continue;
    }
    run.last = i;
    run.elements = std::max(1, static_cast<int>(std::ceil(run.needed - kElementSlack)));
    runs_.push_back(run);
    run = {i + 1, i + 1, 0, 0};
  }
}

void MeshPlan::build(std::vector<double>& breaks) {
  // A table of one interval may need no more than the central element, but a mesh fills all its lanes.
  if (stretches_.size() == 1) stretches_.insert(stretches_.begin(), {stretches_.front().to - 1, 1, true});
  gather_runs();
  int total = 1;
  for (const Run& run : runs_) total += run.elements;
  for (; total % kLanes != 0; ++total) {
    ++std::ranges::max_element(runs_, {}, [](const Run& run) { return run.needed / run.elements; })->elements;
  }

  breaks.assign({-kInfinity, stretches_.front().to});
  for (const Run& run : runs_) {
    std::size_t i = run.first;
    double passed = 0;
    for (int k = 1; k < run.elements; ++k) {
      const double wanted = run.needed * k / run.elements;
      while (i < run.last && passed + stretches_[i].elements < wanted) passed += stretches_[i++].elements;
      breaks.push_back(
          std::lerp(stretches_[i - 1].to, stretches_[i].to, (wanted - passed) / stretches_[i].elements));
    }
    breaks.push_back(stretches_[run.last].to);
  }
}

}  // namespace screenmap
